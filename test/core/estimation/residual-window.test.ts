import { expect, test } from 'vitest';
import { RANGE_CURVATURE, ResidualWindow } from '../../../src/core/estimation/calibration/residual-window.js';
import { randomStream } from '../../../src/core/math/random.js';
import { expectClose } from '../../support/close.js';
import { average, learnedModel, times } from '../../support/estimation.js';

const MODEL = learnedModel();
/** Sound with this chance, and otherwise wild. */
const modesOf = (sound) => Float64Array.from([sound, ...times(8, () => 0), 1 - sound]);
const USUAL = {
  expected: 5,
  jacobian: [1, 0],
  calibrationJacobian: [2],
  modelError: 0,
  unlearned: 0,
  sigma: 2,
  count: 1,
  redundancy: 1,
  modes: modesOf(1),
};

const addTo = (window, { count, modes, ...rest }) => window.add({ ...rest, weighing: { modes } }, count, MODEL);

function digest(residuals, changes = {}) {
  const window = new ResidualWindow();
  for (const residual of residuals) addTo(window, { ...USUAL, ...changes, residual });
  return window.take(MODEL);
}
const noise = (length, sigma, seed = 0) => {
  const random = randomStream('window', seed);
  return times(length, () => sigma * random.normal());
};

test('each residual counts as far as it is sound, and only once', () => {
  const window = new ResidualWindow();
  addTo(window, { ...USUAL, residual: 1 });
  addTo(window, { ...USUAL, residual: 4, jacobian: [4, 3], calibrationJacobian: [5], modes: modesOf(0.5) });
  addTo(window, { ...USUAL, residual: 1000, modes: modesOf(0) });
  const { residual, jacobian, calibrationJacobian, soundness, freedom, correlation, regressors } = window.take(MODEL);
  expectClose([residual, jacobian, calibrationJacobian, soundness, freedom, correlation], [2, 2, 1, 3, 0.5, 1.5, 1]);
  expect(regressors).toEqual(MODEL.noiseRegressors(5));
  expect(window.take(MODEL)).toBeUndefined();
  expect(digest([1, 2], { modes: modesOf(0) })).toBeUndefined();
});

test("noise averages out, and the model's error does not", () => {
  expectClose(digest(noise(10, 1), { count: 4, modelError: 0.3 }).white, 4 / 4 / 10 + RANGE_CURVATURE * 0.3);
});

test.each([
  [1, 1],
  [4, 1],
  [1, 0.5],
])('short windows give the logarithm of sigma without bias (count %i, redundancy %d)', (count, redundancy) => {
  const sigma = 3 * Math.sqrt(redundancy / count);
  const logs = times(600, (seed) => digest(noise(8, sigma, seed), { count, redundancy }).logSigma);
  expect(Math.abs(average(logs) - Math.log(3))).toBeLessThan(0.035);
});

test('exact readings shrink sigma to a third, and a steady misfit is not learned as noise', () => {
  expectClose(digest([0, 0, 0], { sigma: 0.2 }).logSigma, Math.log(0.2 / 3));
  expectClose(digest([40, 40.01, 40.02]).logSigma, Math.log(MODEL.usualSigmaAt(5)));
  expect(digest([40]).logSigma).toBeGreaterThan(Math.log(40));
});

test('freedom is lost to the fit and to an open calibration', () => {
  expectClose(digest(noise(12, 1), { redundancy: 0.5, unlearned: 8 }).freedom, (12 * 0.5) / 3);
});

test.each([0, 0.7, -0.5])('it finds a correlation of %d', (correlation) => {
  const series = noise(4000, Math.sqrt(2 * (1 - correlation ** 2)));
  for (let i = 1; i < series.length; i++) series[i] += correlation * series[i - 1];
  expect(Math.abs(digest(series, { redundancy: 0.5 }).correlation - correlation)).toBeLessThan(0.08);
});

test('a shift is a run of residuals beyond the noise, but no gross error and no wall', () => {
  const shiftOf = (size) =>
    digest([...noise(10, 2), ...times(5, () => size)], { calibrationJacobian: [2, 0, 0] }).shift;
  expect([-1, -6, -60, 6].map(shiftOf)).toEqual([undefined, -6, undefined, undefined]);
});

test('a fifth of residuals that are five times the noise do not double sigma, as their squares would', () => {
  const residuals = noise(2000, 1).map((value, i) => (i % 5 === 0 ? 5 * value : value));
  expect(Math.exp(digest(residuals).logSigma)).toBeLessThan(2);
});
