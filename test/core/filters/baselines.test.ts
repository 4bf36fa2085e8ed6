import { describe, expect, test } from 'vitest';
import { dpf1 } from '../../../src/core/filters/dpf-1.js';
import { contextFor } from '../../../src/core/peer/assemble.js';
import { kalman, LINEAR, walked } from '../../support/kalman.js';
import { inLockStep, networksOf, track, worldOf } from '../../support/memory.js';

/** The first sensor reports twice, and the second not at all. */
const uneven = (snapshot) => ({
  ...snapshot,
  observations: snapshot.observations.map(({ position, readings }, k) => ({
    position,
    readings: [[...readings, ...readings], []][k] ?? readings,
  })),
});

test.each(['cpf', 'flooding', 'dpf-1', 'dpf-2'])(
  'in a linear Gaussian scene, %s has the Kalman filter’s mean and variance',
  async (name) => {
    const settings = {
      'filter.name': name,
      'filter.particles': 4000,
      'filter.degree': 2,
      'filter.weights': 'predicted',
    };
    const { world, steps } = await track({ ...LINEAR, ...settings, 'network.grid': 2, steps: 4 }, uneven);
    let exact = world.briefings[0].shared.prior;
    for (const { step, observations } of [...world.snapshots()].map(uneven)) {
      exact = kalman(walked(exact), observations);
      const { mean, covariance } = steps[step - 1].reports.find(({ position }) => position).position;
      for (const axis of [0, 1]) {
        const variance = exact.covariance[axis][axis];
        expect(Math.abs(mean[axis] - exact.mean[axis]) / Math.sqrt(variance)).toBeLessThan(0.15);
        expect(Math.abs(covariance[axis][axis] / variance - 1)).toBeLessThan(0.12);
      }
    }
  },
);

describe('the box of dpf-1', () => {
  const PARTICLES = 20_000;

  /** One step in which sensor k's log-likelihood is `east[k]` east of the prediction's mean, and 0 west of it. */
  async function stepWith(east: number[]) {
    const world = await worldOf({
      'network.grid': 2,
      'filter.name': 'dpf-1',
      'filter.guards': false,
      'filter.particles': PARTICLES,
    });
    const links = world.layout.links.map((others) => [...others]);
    const networks = networksOf(links, 'tree', 'auto');
    const { mean, covariance } = walked(world.briefings[0].shared.prior);
    const [{ observations }] = world.snapshots();
    const steps = world.briefings.map((briefing, k) => {
      const context = contextFor(briefing, world.modules, networks[k], () => {});
      const addLogLikelihood = (into, [xs]) => {
        for (const [j, x] of xs.entries()) if (x > mean[0]) into[j] += east[k];
      };
      return dpf1
        .create({ ...context, measurement: { ...context.measurement, addLogLikelihood } })
        .step(observations[k], 1);
    });
    const [{ state, effectiveParticles }] = inLockStep(links, steps);
    return { effectiveParticles, sigmasEast: (state.mean[0] - mean[0]) / Math.sqrt(covariance.get(0, 0)) };
  }

  test('draws nearly every particle where the readings allow the target to be', async () => {
    const { effectiveParticles, sigmasEast } = await stepWith([-50, 0, 0, 0]);
    expect(effectiveParticles / PARTICLES).toBeGreaterThan(0.95);
    expect(sigmasEast).toBeCloseTo(-Math.sqrt(2 / Math.PI), 1);
  });

  test('biases nothing: the few particles outside it weigh as much more as they were damped', async () => {
    // The first sensor's box leaves out the east, and the others make up for its reading exactly.
    expect(Math.abs((await stepWith([-15, 5, 5, 5])).sigmasEast)).toBeLessThan(0.3);
  });
});
