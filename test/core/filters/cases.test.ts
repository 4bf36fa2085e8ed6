// Inputs that have broken other filters.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FILTERS } from '../../../src/core/filters/table.js';
import { symmetricEigen } from '../../../src/core/math/eigen.js';
import { randomStream } from '../../../src/core/math/random.js';
import { scratch } from '../../support/cli.js';
import { examine, track, worldOf } from '../../support/memory.js';
import { room } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const ALL = Object.keys(FILTERS);
const MAIN = ['lc-dpf', 'lean'];
const estimatesOf = (run) => run.steps.flatMap(({ reports }) => reports.flatMap((report) => report?.position ?? []));
const allFinite = (run) =>
  estimatesOf(run).every(({ mean, covariance }) => [...mean, ...covariance.flat()].every(Number.isFinite));
const withReading = (step, sensor, readings) => (snapshot) =>
  snapshot.step === step
    ? { ...snapshot, observations: snapshot.observations.with(sensor, { ...snapshot.observations[sensor], readings }) }
    : snapshot;

/** Replaces the simulated target with one on a given path. */
async function trackPath(settings, pathAt) {
  const { measurements } = await worldOf(settings);
  const random = randomStream('path');
  return track(settings, ({ step, observations }) => ({
    step,
    truth: pathAt(step),
    observations: observations.map(({ position }, k) => ({
      position,
      readings: [measurements[k].sample(pathAt(step), position, random)],
    })),
  }));
}

describe.each(ALL)('%s', (name) => {
  const base = { 'filter.name': name, 'network.grid': 3, steps: 12 };

  testFirstOf([50, 1e300])('stays finite with sigma 1e-6 and one reading of %d', async (value) => {
    const run = await track(
      { ...base, 'measurement.sigma': 1e-6, 'wire.precision': value > 50 ? 'float32' : 'float64' },
      withReading(5, 4, [[value]]),
    );
    expect(allFinite(run)).toBe(true);
    if (['lc-dpf', 'cpf', 'flooding'].includes(name)) expect(run.warnings.join()).toContain('the weights collapsed');
  });

  test('tracks with missing and repeated readings', async () => {
    const run = await track(base, (snapshot) => ({
      ...snapshot,
      observations: snapshot.observations.map((seen, k) => ({
        ...seen,
        readings: [[], seen.readings, [...seen.readings, ...seen.readings]][(k + snapshot.step) % 3],
      })),
    }));
    expect(run.armse).toBeLessThan(0.6);
  });

  test.each([1, 2])('runs on a grid of %i', async (grid) => {
    const run = await track({ ...base, 'network.grid': grid });
    expect(allFinite(run) && !run.lost).toBe(true);
  });

  test('survives a likelihood that is zero everywhere', SLOW, async () => {
    const model = join(
      scratch({ 'never.mjs': 'export const logLikelihood = () => -Infinity; export const sample = () => 0;' }),
      'never.mjs',
    );
    const run = await track({ ...base, steps: 3, 'measurement.model': model });
    expect(allFinite(run)).toBe(true);
    for (const { mean } of estimatesOf(run)) expect(Math.hypot(mean[0] + 6, mean[1] + 6)).toBeLessThan(0.5);
    if (name === 'cpf' || name === 'lc-dpf') expect(run.warnings.join()).toContain('no particle is possible');
  });
});

describe.each(MAIN)('%s', (name) => {
  const base = { 'filter.name': name };

  test('keeps the track through a sensor’s own position', async () => {
    const run = await trackPath({ ...base, 'network.jitter': 0, steps: 60 }, (step) => [
      -16 + step / 5,
      -16 + step / 5,
    ]);
    expect(run.steps[29].truth).toEqual(run.world.layout.sensors[6].position);
    expect(allFinite(run) && !run.lost).toBe(true);
    expect(run.steps.at(-1).error).toBeLessThan(0.6);
  });

  test('has the same error with bearings on either side of ±π as with the scene turned by 90°', async () => {
    const settings = { ...base, 'measurement.model': 'bearing', 'network.jitter': 0, 'network.grid': 3, steps: 150 };
    const across = (step) => [-5 + Math.sin(step / 20), Math.sin(step) / 10];
    const straddling = await trackPath({ ...settings, 'prior.mean': [5, 10] }, across);
    const turned = await trackPath({ ...settings, 'prior.mean': [10, 5] }, (step) => [
      -across(step)[1],
      across(step)[0],
    ]);
    expect(straddling.armse).toBeLessThan(0.15);
    expect(Math.abs(straddling.armse / turned.armse - 1)).toBeLessThan(0.2);
  });

  test('has the same error in map coordinates, in float32 too', async () => {
    const settings = { ...base, steps: 40 };
    const { armse } = await track(settings);
    const moved = { ...settings, 'network.corner': [500_000, 5_000_000] };
    expect((await track(moved)).armse).toBe(armse);
    expect(Math.abs((await track({ ...moved, 'wire.precision': 'float32' })).armse / armse - 1)).toBeLessThan(0.15);
  });

  test('tracks 2 km from the field’s centre', async () => {
    const sensors = 'sensor,x,y\na,0,0\nb,10,0\nc,0,10\nd,10,10\nfar,4000,4000\n';
    const file = join(scratch({ 'sensors.csv': sensors }), 'sensors.csv');
    const settings = {
      ...base,
      steps: 20,
      'network.sensors': file,
      'network.range': 6000,
      'measurement.model': 'range',
    };
    expect((await track(settings)).armse).toBeLessThan(0.2);
  });

  test('is not dragged by a wild reading when outliers are expected', async () => {
    const run = await track({ ...base, steps: 12, 'measurement.outliers': 0.01 }, withReading(8, 6, [[1000]]));
    expect(Math.max(...run.steps.slice(7).map(({ error }) => error))).toBeLessThan(0.5);
  });

  test.each(['amplitude', 'range', 'bearing'])(
    'finds the target from a prior as wide as the field, with %s',
    async (model) => {
      const run = await track({ ...base, steps: 10, 'prior.covers': 'field', 'measurement.model': model });
      expect(run.steps[name === 'lean' ? 0 : 9].error).toBeLessThan(1);
    },
  );

  test('keeps its covariance symmetric and definite over 5,000 steps', SLOW, async () => {
    const run = await track({
      ...base,
      steps: 5000,
      'network.grid': 2,
      'motion.model': 'constant-velocity',
      'filter.degree': 2,
      'consensus.rounds': 2,
    });
    const sound = ({ covariance }) => covariance[0][1] === covariance[1][0] && symmetricEigen(covariance).values[0] > 0;
    expect(estimatesOf(run).every(sound)).toBe(true);
    expect(run.lost).toBe(false);
  });
});

test('a field too small for a free track still gets one that stays inside', async () => {
  const { steps } = await track({ 'network.grid': 2, 'network.spacing': 2, 'filter.name': 'cpf', 'network.jitter': 0 });
  expect(Math.max(...steps.flatMap(({ truth }) => truth.map(Math.abs)))).toBeLessThan(1);
});

test('every filter meets the same world', async () => {
  const [a, b] = await Promise.all(
    ['cpf', 'lean'].map((name) => worldOf({ 'filter.name': name, 'motion.sigma': name.length, steps: 5 })),
  );
  expect([...a.snapshots()]).toEqual([...b.snapshots()]);
});

describe('a prior as wide as the field', () => {
  const WIDE = { 'prior.covers': 'field', steps: 3 };

  test('gives lc-dpf as good a start as lean', SLOW, async () => {
    for (let seed = 1; seed <= 40; seed++) {
      const [paper, lean] = [
        await track({ ...WIDE, steps: 1, seed }),
        await track({ ...WIDE, steps: 1, seed, 'filter.name': 'lean' }),
      ];
      expect(paper.armse, `seed ${seed}`).toBeLessThan(Math.max(0.5, 1.2 * lean.armse));
    }
  });

  test('is searched when the first readings come', async () => {
    const late = (snapshot) =>
      snapshot.step > 1
        ? snapshot
        : { ...snapshot, observations: snapshot.observations.map((seen) => ({ ...seen, readings: [] })) };
    expect((await track({ ...WIDE, 'filter.name': 'lean' }, late)).steps[1].error).toBeLessThan(0.5);
  });
});

test('the guard round each sensor suits a small field', async () => {
  const small = { 'network.grid': 2, 'network.spacing': 1, 'network.jitter': 0, steps: 60 };
  expect((await track(small)).armse).toBeLessThan(1.5 * (await track({ ...small, 'filter.guardRadius': 0 })).armse);
});

test.each([true, false])('better range sensors never give lc-dpf a worse track (learn: %s)', async (learn) => {
  const errors = [];
  for (const sigma of [0.1, 0.001]) {
    const recording = room(2, 'range', { count: 4, steps: 100, sigma, keys: {} });
    const motion = { 'motion.model': 'constant-velocity', 'motion.sigma': 1 };
    errors.push(
      (
        await examine(recording, {
          learn,
          'filter.name': 'lc-dpf',
          measurement: { model: 'range', sigma, bias: 0, scale: 1 },
          ...motion,
        })
      ).armse,
    );
  }
  expect(errors[1]).toBeLessThan(errors[0]);
});
