import { expect, test } from 'vitest';
import { Regression } from '../../src/estimation/evidence.js';
import { SHORT_MEMORY } from '../../src/estimation/scales.js';
import { Sensor } from '../../src/estimation/sensor.js';
import { range } from '../../src/models/range.js';
import { ScalarMeasurement } from '../../src/models/scalar-measurement.js';
import { expectClose } from '../support/close.js';
import { planOf, round, SITUATION, specOf, times } from '../support/estimation.js';

/** It lies 5 m along the x axis from the sensor. */
const TARGET = round([5, 0], 1e-6);

function scene(offsets = new Map()) {
  const warnings: string[] = [];
  const member = {
    index: 0,
    measurement: new ScalarMeasurement(range, range.defaults),
    builtIn: specOf('range', 0, ['sigma']),
  };
  const sensor = new Sensor(member, { learning: planOf(), offsets, sources: 1 }, (message) => warnings.push(message));
  const sites = sensor.newSites();
  const situation = { ...SITUATION, step: 0, levelVariance: 1 };
  const read = (...values) =>
    sensor.read({ readings: values.map((value) => [value]), position: [0, 0] }, ++situation.step);
  const factor = (isSearch = false) => {
    const [into, tally] = [new Float64Array(5), { heard: 0, suspects: 0, score: 0 }];
    sensor.addFactor(sites, TARGET, { ...situation, isSearch }, 0, into, tally);
    return { ...tally, x: into[0] / into[2], weight: into[2] };
  };
  const review = (value, isLeading = true) => {
    read(value);
    return sensor.review(sites, TARGET, situation, isLeading);
  };
  return { sensor, sites, situation, warnings, read, factor, review };
}

test("a factor and a particle filter's evidence both have a wall's excess taken off", () => {
  const { sensor, sites, situation, read, factor } = scene();
  read(7.7);
  const { x, heard, suspects, weight } = factor();
  expect(Math.abs(x - 5)).toBeLessThan(1);
  expect([heard, suspects]).toEqual([1, 1]);
  const [{ additive }, { readings }] = sensor.evidence(sites, situation, new Regression(TARGET, 2));
  // Its values are residuals in deviations.
  expectClose([readings, additive.expected([x, 0]), additive.expected([x - 1, 0])], [0, 0, Math.sqrt(weight)], 1e-4);
});

test('an old sample serves only a search, and a silent sensor is not counted', () => {
  const { sensor, sites, situation, read, factor } = scene();
  read(5.02);
  expectClose(factor().x, 5.02, 0.01);
  read();
  expect(factor()).toMatchObject({ heard: 1, weight: 0 });
  expect(sensor.evidence(sites, situation, new Regression(TARGET, 2))[1].readings).toEqual([]);
  expect(factor(true).weight).toBeGreaterThan(1);
  times(50, () => read());
  expect(factor(true)).toMatchObject({ heard: 0, weight: 0 });
});

test('a review reports the residual and any outlier, and leaves no factor behind', () => {
  const { sites, review } = scene();
  expectClose(review(5.1).residual, 0.1, 1e-4);
  expect(sites[0].weight).toBe(0);
  expectClose(sites[0].window.take(sites[0].model).residual, 0.1, 1e-4);
  expect([review(5).outlier, review(1).outlier]).toEqual([undefined, 1]);
});

test('disagreement takes a while to set in and to end, and is only with the lead', () => {
  const { warnings, review } = scene();
  expect(times(30, (i) => review(20 + i, false).disagrees)).not.toContain(true);
  const wrong = times(SHORT_MEMORY + 2, (i) => review(60 + i).disagrees);
  const right = times(2 * SHORT_MEMORY, () => review(5).disagrees);
  expect([wrong[5], wrong.at(-1), right[3], right.at(-1)]).toEqual([false, true, true, false]);
  expect(warnings).toEqual([expect.stringContaining('disagree'), expect.stringContaining('again')]);
});

test('learned keys are reported when they change, and the best offset is kept for later tags', () => {
  const offsets = new Map([[0, { mean: 2, variance: 0.5 }]]);
  const { sites, review } = scene(offsets);
  expectClose(review(5).learned.bias, 2 * range.ownSpread(17));
  expect([review(5).learned, offsets.get(0)]).toEqual([undefined, { mean: 2, variance: 0.5 }]);
  sites[0].model.adopt(round([0, 0, 1], 0.1));
  expectClose(review(5).learned.bias, 3 * range.ownSpread(17));
  expect(offsets.get(0)).toEqual({ mean: 3, variance: 0.1 });
});
