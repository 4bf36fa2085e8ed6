import { expect, test } from 'vitest';
import { Detecting } from '../../src/models/detection.js';
import { range } from '../../src/models/range.js';
import { ScalarMeasurement } from '../../src/models/scalar-measurement.js';
import { worldOf } from '../support/memory.js';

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

test('a simulation misses and invents readings at the rates that it was given', async () => {
  const world = await worldOf({ ...CLUTTER, 'measurement.reach': 15 });
  const all = [...world.moments()].flatMap(({ observations, detected, truth }) =>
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

test('clutter is refused where nobody can say what a false reading is', async () => {
  await expect(worldOf({ ...CLUTTER, 'measurement.model': 'tdoa' })).rejects.toThrow(
    /clutter is for range.* not for tdoa/,
  );
});
