// Follows the paper, section by section.
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Draws } from '../../src/core/filters/draws.js';
import { LikelihoodConsensus } from '../../src/core/filters/likelihood-consensus.js';
import { LocalFilter } from '../../src/core/filters/local-filter.js';
import { adaptProposal } from '../../src/core/filters/proposal.js';
import { unscentedInformation } from '../../src/core/filters/unscented.js';
import { addInformation, toGaussian, toInformation } from '../../src/core/math/gaussian.js';
import { equalWeights, moments, pointAt } from '../../src/core/math/points.js';
import { contextFor } from '../../src/core/peer/assemble.js';
import { expectClose } from '../support/close.js';
import { kalman, LINEAR, walked } from '../support/kalman.js';
import { inLockStep, networksOf, realsOf, track, worldOf } from '../support/memory.js';

const PREDICTED = {
  mean: [-6, -5.5],
  covariance: [
    [0.08, 0.02],
    [0.02, 0.05],
  ],
};

/** The sensors' contexts with exact sums, and their first observations. */
async function sensorsOf(settings) {
  const world = await worldOf({ ...LINEAR, ...settings });
  const links = world.layout.links.map((others) => [...others]);
  const networks = networksOf(links, 'tree', 'auto');
  const contexts = world.briefings.map((briefing, k) => contextFor(briefing, world.modules, networks[k], () => {}));
  const [{ observations }] = world.snapshots();
  return { links, contexts, observations };
}

describe('section 3.1, the local filter', () => {
  test('steps 1 and 2: the predicted moments are the prior’s plus the motion noise', async () => {
    const { contexts } = await sensorsOf({ 'filter.guards': false, 'filter.particles': 50_000 });
    const predicted = new LocalFilter(contexts[0]).predict();
    expectClose(predicted.mean, [-6, -6], 0.002);
    expectClose(
      predicted.covariance,
      [
        [0.3028, 0],
        [0, 0.3028],
      ],
      0.008,
    );
  });

  test.each([true, false])('step 4: particles have the proposal’s moments (guards: %s)', async (guards) => {
    const { contexts } = await sensorsOf({ 'filter.guards': guards, 'filter.particles': 50_000 });
    const drawn = moments(new Draws(contexts[0]).from(PREDICTED, 1).points, equalWeights(50_000));
    expectClose([drawn.mean, drawn.covariance], [PREDICTED.mean, PREDICTED.covariance], guards ? 1e-10 : 1e-3);
  });

  test('steps 6 and 7: weights are likelihood × transition ÷ proposal, and the estimate is their mean', async () => {
    // A prior this narrow makes every ancestor the same point.
    const { contexts } = await sensorsOf({ 'filter.guards': false, 'prior.sigma': 1e-12 });
    const local = new LocalFilter(contexts[0]);
    local.predict();
    const cloud = local.draw(PREDICTED, 1);
    const points = Array.from({ length: 200 }, (_, j) => pointAt(cloud.points, j));
    const logLikelihood = ([x, y]) => -((x + 6.1) ** 2) - 3 * (y + 5.7) ** 2;
    const precision = inverse(new Matrix(PREDICTED.covariance));
    const weights = points.map((point) => {
      const gap = Matrix.columnVector(point).sub(Matrix.columnVector(PREDICTED.mean));
      const transition = -((point[0] + 6) ** 2 + (point[1] + 6) ** 2) / (2 * 0.2298 ** 2);
      return Math.exp(logLikelihood(point) + transition + gap.transpose().mmul(precision).mmul(gap).get(0, 0) / 2);
    });
    const expected = Matrix.rowVector(weights)
      .mmul(new Matrix(points))
      .div(weights.reduce((a, b) => a + b));
    expectClose(local.weigh(cloud, Float64Array.from(points, logLikelihood)).state.mean, expected);
  });
});

describe('section 3.2, likelihood consensus', () => {
  test.each(['fixed', 'following'])('gives each sensor the joint log-likelihood, in a %s frame', async (frame) => {
    const { links, contexts, observations } = await sensorsOf({ 'filter.guards': false, 'filter.frame': frame });
    // Every sensor fits on a cloud of its own, in a different place.
    const clouds = contexts.map((context, k) =>
      new Draws(context).from({ ...PREDICTED, mean: [-6 + k / 10, -5.5] }, 1),
    );
    const joints = inLockStep(
      links,
      contexts.map(function* (context, k) {
        return (yield* new LikelihoodConsensus(context).jointAt(clouds[k], observations[k])).slice();
      }),
    );
    for (const [k, joint] of joints.entries()) {
      const exact = new Float64Array(200);
      for (const [i, { measurement }] of contexts.entries())
        measurement.addLogLikelihood(exact, clouds[k].points, observations[i]);
      expectClose(
        joint.map((value) => value - joint[0]),
        exact.map((value) => value - exact[0]),
        1e-6,
      );
    }
  });
});

describe('section 4, proposal adaptation', () => {
  test('the unscented update equals the Kalman update for a linear model with correlated noise', async () => {
    const { contexts, observations } = await sensorsOf({});
    const added = unscentedInformation(contexts[0].measurement.additive, PREDICTED, 1, observations[0]);
    const [ours, exact] = [
      toGaussian(addInformation(toInformation(PREDICTED), added)),
      kalman(PREDICTED, [observations[0]]),
    ];
    expectClose([ours.mean, ours.covariance], [exact.mean, exact.covariance]);
  });

  test('for the amplitude model it equals the textbook unscented update of the K-fold covariance', async () => {
    const { contexts, observations } = await sensorsOf({ 'measurement.model': 'amplitude', 'measurement.sigma': 0.01 });
    const { position, readings } = observations[0];
    const P = new Matrix(PREDICTED.covariance).mul(9);
    const root = [
      [Math.sqrt(P.get(0, 0)), P.get(0, 1) / Math.sqrt(P.get(0, 0))],
      [0, Math.sqrt(P.get(1, 1) - P.get(0, 1) ** 2 / P.get(0, 0))],
    ];
    const offsets = [
      [0, 0],
      ...root.flatMap((axis) => [1, -1].map((sign) => axis.map((x) => sign * Math.sqrt(3) * x))),
    ];
    const average = (of) => offsets.reduce((sum, offset, i) => sum + of(offset) / (i === 0 ? 3 : 6), 0);
    const h = (offset) => 10 / [0, 1].reduce((sum, i) => sum + (PREDICTED.mean[i] + offset[i] - position[i]) ** 2, 0);
    const variance = average((offset) => (h(offset) - average(h)) ** 2) + 1e-4;
    const cross = Matrix.columnVector([0, 1].map((i) => average((offset) => offset[i] * (h(offset) - average(h)))));

    const added = unscentedInformation(contexts[0].measurement.additive, PREDICTED, 9, observations[0]);
    const ours = toGaussian(addInformation(added, toInformation(PREDICTED), 1 / 9));
    expectClose(
      ours.mean,
      Matrix.mul(cross, (readings[0][0] - average(h)) / variance).add(Matrix.columnVector(PREDICTED.mean)),
    );
    expectClose(ours.covariance, P.sub(cross.mmul(cross.transpose()).div(variance)));
  });

  test('the product of the local pseudoposteriors is the global posterior', async () => {
    const { links, contexts, observations } = await sensorsOf({});
    const exact = kalman(PREDICTED, observations);
    for (const ours of inLockStep(
      links,
      contexts.map((context, k) => adaptProposal(context, PREDICTED, observations[k])),
    )) {
      expectClose([ours.mean, ours.covariance], [exact.mean, exact.covariance]);
    }
  });
});

test('to the letter and with exact sums, lc-dpf approaches the Kalman filter as particles are added', async () => {
  const gapWith = async (particles) => {
    const { world, steps } = await track({
      ...LINEAR,
      steps: 10,
      'filter.guards': false,
      'filter.degree': 2,
      'filter.particles': particles,
    });
    let exact = world.briefings[0].shared.prior;
    let squares = 0;
    for (const { step, observations } of world.snapshots()) {
      exact = kalman(walked(exact), observations);
      for (const { position } of steps[step - 1].reports)
        squares += Math.hypot(position.mean[0] - exact.mean[0], position.mean[1] - exact.mean[1]) ** 2;
    }
    return Math.sqrt(squares / 90);
  };
  const [few, many] = [await gapWith(100), await gapWith(10_000)];
  expect(many).toBeLessThan(few / 4);
  expect(many).toBeLessThan(0.01);
});

describe('section 5, the simulation', () => {
  test.each([
    ['lc-dpf', 12_375],
    ['lc-dpf-na', 10_500],
    ['dpf-2', 1875],
    ['flooding', 625],
  ])('%s sends %i reals in each step', async (name, reals) => {
    const { steps } = await track({ 'filter.name': name, steps: 3 });
    expect(steps.map((step) => step.reals)).toEqual([reals, reals, reals]);
  });

  test('a velocity in the state costs nothing', async () => {
    expect((await track({ 'motion.model': 'constant-velocity', steps: 2 })).realsPerStep).toBe(12_375);
  });

  test('dpf-1 sends the paper’s sums, and then a box and the agreed weights for each hop of the diameter', async () => {
    const [{ reports }] = (await track({ 'filter.name': 'dpf-1', 'network.jitter': 0, steps: 1 })).steps;
    expect(['likelihood', 'box', 'agreement'].map((phase) => realsOf(reports, phase))).toEqual([
      25 * 15 * 200,
      25 * 4 * 4,
      25 * 4 * 200,
    ]);
    expect(new Set(reports.map((report) => report.position.mean.join())).size).toBe(1);
  });

  test('tracks stay in the region, with the paper’s mean squared step, and a short run is the start of a long one', async () => {
    const truthOf = async (settings) => [...(await worldOf(settings)).snapshots()].map(({ truth }) => truth);
    const tracks = await Promise.all(Array.from({ length: 100 }, (_, seed) => truthOf({ seed })));
    const long = await truthOf({ seed: 0, steps: 2000 });
    expect(Math.max(...[...tracks.flat(), ...long].flat().map(Math.abs))).toBeLessThanOrEqual(18);
    const squares = tracks.flatMap((path) => path.slice(1).flatMap((at, n) => at.map((x, i) => (x - path[n][i]) ** 2)));
    expectClose(squares.reduce((a, b) => a + b) / squares.length, 0.0528, 0.006);
    expect(long.slice(0, 200)).toEqual(tracks[0]);
  });

  test('lc-dpf keeps the track, within 0.24 m and near cpf', async () => {
    const armseOf = async (name) => {
      const runs = await Promise.all([1, 2, 3, 4, 5, 6].map((seed) => track({ seed, 'filter.name': name })));
      expect(runs.some(({ lost }) => lost)).toBe(false);
      return Math.sqrt(runs.reduce((sum, { armse }) => sum + armse ** 2, 0) / runs.length);
    };
    expect(await armseOf('lc-dpf')).toBeLessThan(Math.min(0.24, 1.15 * (await armseOf('cpf'))));
  });
});

test('the unscented update counts each of several readings', async () => {
  const { contexts, observations } = await sensorsOf(LINEAR);
  const [once] = observations;
  const twice = { ...once, readings: [...once.readings, ...once.readings] };
  const update = unscentedInformation(contexts[0].measurement.additive, PREDICTED, 1, twice);
  const { mean, covariance } = toGaussian(addInformation(toInformation(PREDICTED), update));
  const exact = kalman(PREDICTED, [once, once]);
  expectClose([mean, ...covariance], [exact.mean, ...exact.covariance], 1e-9);
});
