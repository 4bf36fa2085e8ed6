import { expect, test } from 'vitest';
import { Histories } from '../../../src/core/estimation/belief.js';
import { Sensor } from '../../../src/core/estimation/sensor.js';
import { range } from '../../../src/core/models/range.js';
import { ScalarMeasurement } from '../../../src/core/models/scalar-measurement.js';
import { expectClose } from '../../support/close.js';
import { planOf, round, SCAN, specOf, times } from '../../support/estimation.js';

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
  const view = { learned: sensor.learned, histories: new Histories() };
  const scan = { ...SCAN, step: 0, levelVariance: 1 };
  const read = (...values) => {
    sensor.observe({ readings: values.map((value) => [value]), position: [0, 0] });
    sensor.read(++scan.step, 0);
  };
  const site = (isSearch = false) => sensor.factorsFor(view, { ...scan, isSearch })[0]?.siteOver(TARGET, 0);
  const review = (value, isLeading = true) => {
    read(value);
    sensor.review(view, scan, { posterior: TARGET }, isLeading);
    return sensor.reportOn(sensor.learned, []);
  };
  return { sensor, view, warnings, read, site, review };
}

test("a site has a wall's excess taken off", () => {
  const { read, site } = scene();
  read(7.7);
  expect(Math.abs(site().equation.value - 5)).toBeLessThan(1);
  expect(site()).toMatchObject({ heard: 1, suspects: 1 });
});

test('an old sample serves only a search, and a silent sensor is not counted', () => {
  const { read, site } = scene();
  read(5.02);
  expectClose(site().equation.value, 5.02, 0.01);
  read();
  expect(site()).toEqual({ heard: 1, suspects: 0 });
  expect(site(true).equation.weight).toBeGreaterThan(1);
  times(50, () => read());
  expect([site(), site(true)]).toEqual([undefined, undefined]);
});

test('a review reports the residual and any outlier, and keeps the residual for the calibration', () => {
  const { sensor, view, review } = scene();
  expectClose(review(5.1).residual, 0.1, 1e-4);
  expectClose(view.histories.of(sensor.channels[0]).window.take(sensor.learned).residual, 0.1, 1e-4);
  expect([review(5).outlier, review(1).outlier]).toEqual([undefined, 1]);
});

test('disagreement takes a while to set in and to end, and is only with the lead', () => {
  const { warnings, review } = scene();
  expect(times(30, (i) => review(20 + i, false).disagrees)).not.toContain(true);
  const wrong = times(12, (i) => review(60 + i).disagrees);
  const right = times(20, () => review(5).disagrees);
  expect([wrong[5], wrong.at(-1), right[3], right.at(-1)]).toEqual([false, true, true, false]);
  expect(warnings).toEqual([expect.stringContaining('disagree'), expect.stringContaining('again')]);
});

test('learned keys are reported when they change, and the best offset is kept for later tags', () => {
  const offsets = new Map([[0, { mean: 2, variance: 0.5 }]]);
  const { sensor, review } = scene(offsets);
  expectClose(review(5).learned.bias, 2 * range.ownSpread(17));
  expect([review(5).learned, offsets.get(0)]).toEqual([undefined, { mean: 2, variance: 0.5 }]);
  sensor.learned.adopt(round([0, 0, 1], 0.1));
  expectClose(review(5).learned.bias, 3 * range.ownSpread(17));
  expect(offsets.get(0)).toEqual({ mean: 3, variance: 0.1 });
});
