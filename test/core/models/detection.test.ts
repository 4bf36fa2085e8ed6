import { expect, test } from 'vitest';
import { associate } from '../../../src/core/estimation/factors/association.js';
import { Detecting } from '../../../src/core/models/detection.js';
import { range } from '../../../src/core/models/range.js';
import { ScalarMeasurement } from '../../../src/core/models/scalar-measurement.js';
import { examine, track, worldOf } from '../../support/memory.js';
import { cluttered, room } from '../../support/rooms.js';

const CLUTTER = { 'measurement.model': 'range', 'measurement.detection': 0.8, 'measurement.clutter': 3 };
const normal = (residual, sigma) => Math.exp(-0.5 * (residual / sigma) ** 2) / (sigma * Math.sqrt(2 * Math.PI));

function likelihoods(settings, readings, xs) {
  const model = new Detecting(new ScalarMeasurement(range, range.defaults), { farthest: 20, ...settings }, 2);
  const logs = new Float64Array(xs.length);
  const observation = { position: [0, 0], readings: readings.map((value) => [value]) };
  model.addLogLikelihood(logs, [Float64Array.from(xs), new Float64Array(xs.length)], observation);
  return [...logs].map(Math.exp);
}

test('the likelihood is that of probabilistic data association', () => {
  const [readings, xs] = [
    [5, 5.2, 17],
    [5.05, 9, 17],
  ];
  const wanted = xs.map((x) => 0.2 + (0.8 * readings.reduce((sum, z) => sum + normal(z - x, 0.1), 0)) / (3 / 20));
  expect(likelihoods({ chance: 0.8, clutter: 3 }, readings, xs)).toEqual(wanted.map((each) => expect.closeTo(each, 6)));
});

test.each([0, 2])('no reading says that the target is beyond reach (clutter %d)', (clutter) => {
  const wanted = [0.1, 1].map((each) => expect.closeTo(each, 6));
  expect(likelihoods({ chance: 0.9, clutter, reach: 15 }, [], [10, 20])).toEqual(wanted);
});

test('the tracker weighs the reading in its gate, and less where two are', () => {
  const [one, two, none] = [[90, 1], [-2, 2], [90]].map((innovations) => associate(innovations, 3, 0.8, 0.001));
  expect([90 - one.shift, one.precision]).toEqual([expect.closeTo(1, 9), expect.closeTo(1 / 4, 2)]);
  expect([-2 - two.shift, two.precision]).toEqual([expect.closeTo(0, 9), expect.closeTo(1 / 8, 2)]);
  expect([none.precision, none.logLikelihood]).toEqual([0, expect.closeTo(Math.log(0.2), 9)]);
});

test('a simulation misses and invents readings at the rates that it was given', async () => {
  const world = await worldOf({ ...CLUTTER, 'measurement.reach': 15 });
  const all = [...world.snapshots()].flatMap(({ observations, detected, truth }) =>
    observations.map(({ position: [x, y], readings }, k) => ({
      isNear: Math.hypot(x - truth[0], y - truth[1]) <= 15,
      isDetected: detected[k],
      values: readings.flat(),
    })),
  );
  const [near, far] = [true, false].map((isNear) => all.filter((each) => each.isNear === isNear));
  const invented = far.flatMap(({ values }) => values);
  expect(near.filter(({ isDetected }) => isDetected).length / near.length).toBeCloseTo(0.8, 1);
  expect([far.some(({ isDetected }) => isDetected), Math.max(...invented) < 15]).toEqual([false, true]);
  expect([invented.length / far.length, invented.reduce((a, b) => a + b) / invented.length / 15]).toEqual([
    expect.closeTo(3, 1),
    expect.closeTo(0.5, 1),
  ]);
});

test.each(['lean', 'lc-dpf', 'cpf', 'flooding'])('%s tracks through clutter', async (name) => {
  const { armse, coverage } = await track({ ...CLUTTER, 'filter.name': name, steps: 30 });
  expect([armse < 0.08, coverage > 0.8]).toEqual([true, true]);
});

test.each(['lean', 'lc-dpf', 'cpf'])('%s keeps a target that nobody reads out of all reaches', async (name) => {
  const settings = {
    'measurement.model': 'range',
    'measurement.reach': 5,
    'filter.name': name,
    'motion.sigma': 0.5,
    steps: 12,
  };
  const place = { 'network.jitter': 0, 'prior.mean': [14, 10.5], 'prior.sigma': 1 };
  const silent = (snapshot) => ({
    ...snapshot,
    observations: snapshot.observations.map((own) => ({ ...own, readings: [] })),
  });
  const [x, y] = (await track({ ...settings, ...place }, silent)).steps[2].reports.find((own) => own.position).position
    .mean;
  expect(Math.hypot(x + 10, y + 10) - Math.hypot(4, 0.5)).toBeGreaterThan(0.5);
});

test.each([true, false])('the target of a cluttered recording is found (learn: %s)', async (learn) => {
  const { armse, trusted, findings } = await examine(
    cluttered(room(1, 'range', { sigma: 0.1, keys: {}, steps: 120 }), { detection: 0.8, clutter: 3 }),
    { learn },
    0.1,
  );
  expect([armse < 0.1, trusted, findings]).toEqual([true, true, []]);
});

test('clutter is refused where nobody can say what a false reading is', async () => {
  await expect(worldOf({ ...CLUTTER, 'measurement.model': 'tdoa' })).rejects.toThrow(
    /clutter is for range.* not for tdoa/,
  );
});
