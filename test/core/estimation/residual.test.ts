import { expect, test } from 'vitest';
import { Residual } from '../../../src/core/estimation/factors/residual.js';
import { expectClose } from '../../support/close.js';
import { learnedModel, modelOf, round, SCAN, sampleAt, variablesOf } from '../../support/estimation.js';

const linearise = (model, sample, region, scan, isSharp = false) =>
  new Residual(model, sample, scan).linearOver(region, isSharp);

const PLANE = modelOf(([x, y], level) => 2 * x - 3 * y + 5 * level);
const AROUND = {
  mean: [1, 2],
  covariance: [
    [2, 0.7],
    [0.7, 1],
  ],
};

test('a linear model is exact over any region', () => {
  const { residual, expected, jacobian, modelError, unlearned } = linearise(PLANE, sampleAt(1), AROUND, SCAN);
  expectClose([residual, expected, jacobian, modelError, unlearned], [5, -4, 2, -3, 0, 0]);
});

test('an entry after the position is the level', () => {
  const { expected, jacobian } = linearise(PLANE, sampleAt(1), round([1, 2, 3], 2), {
    ...SCAN,
    variables: variablesOf({}, true),
  });
  expectClose([expected, jacobian], [11, 2, -3, 5]);
});

test('a parabola has its exact mean and variance, unless it is to be sharp', () => {
  const of = (isSharp) => {
    const { residual, jacobian, modelError } = linearise(
      modelOf(([x]) => x * x),
      sampleAt(20),
      round([3, 0], 4),
      SCAN,
      isSharp,
    );
    return [residual, jacobian, modelError];
  };
  expectClose(of(false), [20 - 9 - 4, 6, 0, 2 * 4 ** 2]);
  expectClose(of(true), [20 - 9, 6, 0, 0]);
});

test('a sample is held against where the target was at its time', () => {
  const scan = { ...SCAN, step: 5, stepSeconds: 2, velocity: round([1, 0], 0.5) };
  const { expected, modelError } = linearise(PLANE, sampleAt(0, { step: 4, delay: 0.5 }), AROUND, scan);
  expectClose([expected, modelError], [-4 - 2 * 1.5, 1.5 ** 2 * 0.5 * (4 + 9)]);
});

test('a range is moved only as far as the move stands out of its noise', () => {
  const moved = (seconds, isRange) =>
    -new Residual(
      modelOf(([x]) => x, 2, { isRange }),
      sampleAt(0, { delay: seconds }),
      { ...SCAN, velocity: round([1, 0], 1) },
    ).at([0, 0]) / seconds;
  expectClose([moved(0.02, false), moved(0.02, true), moved(2, true), moved(200, true)], [1, 0, 0.5, 1], 1e-3);
});

test('a steep signal is taken in its logarithm, once it is clear of the noise', () => {
  const of = (sigma, isRelative) =>
    linearise(
      modelOf(([x]) => Math.exp(x), sigma, { isRelative }),
      sampleAt(10),
      round([0, 0], 1),
      SCAN,
    );
  const { residual, jacobian, modelError } = of(1, true);
  expectClose([residual, jacobian, modelError], [10 * Math.log(10), 10, 0, 0]);
  expect(of(5, true)).toEqual(of(1, false));
  expect(of(1, false).modelError).toBeGreaterThan(0.1);
});

test('what is not yet learned has its variance, less that of the level', () => {
  const of = (levelVariance) => linearise(learnedModel(), sampleAt(5), round([3, 4], 1e-6), { ...SCAN, levelVariance });
  expectClose(of(0).calibrationJacobian, [0.5, 5 * 0.02, 0.05], 1e-6);
  expectClose([of(0).unlearned, of(1).unlearned, of(9).unlearned], [0.25 + 0.01 + 0.0025, 0.0125, 0], 1e-6);
});

test('the slopes of a calibration are in the logarithm too', () => {
  const { calibrationJacobian } = linearise(learnedModel('amplitude'), sampleAt(3), round([3, 4], 1e-6), SCAN);
  expectClose(calibrationJacobian, [3 * 5, -3 * 0.5 * Math.log(5), 3 * 0.05], 1e-3);
});
