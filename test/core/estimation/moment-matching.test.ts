import { expect, test } from 'vitest';
import { MomentMatcher } from '../../../src/core/estimation/factors/moment-matching.js';
import { addInformation, noInformation, toGaussian, toInformation } from '../../../src/core/math/gaussian.js';
import { expectClose } from '../../support/close.js';
import { round } from '../../support/estimation.js';

const matcher = MomentMatcher.of(2);
const HEARD = { readings: [[0]], position: [0, 0] };
const REGION = round([10, -5], 1);
const likelihood = (log) => ({
  addLogLikelihood(into, [xs, ys]) {
    for (let j = 0; j < into.length; j++) into[j] += log(xs[j], ys[j]);
  },
});
const xIs = (value, variance) => likelihood((x) => (-0.5 * (x - value) ** 2) / variance);

test('a Gaussian likelihood is its own factor', () => {
  const region = {
    mean: [1, -1],
    covariance: [
      [1, 0.4],
      [0.4, 0.8],
    ],
  };
  const { information } = matcher.look(
    likelihood((x, y) => -0.5 * (x - 2 * y - 3.5) ** 2),
    HEARD,
    region,
    2,
  );
  expectClose([information.matrix, information.vector], [1, -2, -2, 4, 3.5, -7], 0.05);
});

test('it says how far the likelihood moves the region, how much it says, and how well it can fit', () => {
  const { shift, strength, best } = matcher.look(xIs(12, 2), HEARD, REGION, 2);
  expectClose([shift, strength, best], [Math.SQRT1_2, 0.5, -0.5 * (4 / 3)], 0.08);
  expectClose(matcher.best(xIs(11, 1), HEARD, REGION), 0, 0.01);
  expect(matcher.best(xIs(20, 1), HEARD, REGION)).toBeLessThan(-18);
});

test('no reading says nothing, and two peaks take no information away', () => {
  expect(matcher.lookAround(xIs(0, 1), { ...HEARD, readings: [] }, REGION).information).toEqual(noInformation(2));
  const peaks = likelihood((x) => -2 * (Math.abs(x - 10) - 2) ** 2);
  expectClose(matcher.look(peaks, HEARD, REGION, 1).information.matrix[0][0], 0, 0.02);
});

test('it looks wider for a likelihood at the edge, and only then', () => {
  const pulled = ({ information }) =>
    toGaussian(addInformation(information, toInformation(round([10, -5], 1e4)))).mean[0];
  expect(Math.abs(pulled(matcher.lookAround(xIs(17, 2), HEARD, REGION)) - 17)).toBeLessThan(1);
  const shiftAt = (x) => matcher.lookAround(xIs(x, 2), HEARD, REGION).shift;
  expect(shiftAt(17)).toBeLessThan(1.5);
  expect(shiftAt(11)).toBeGreaterThan(0.3);
});

test('a ridge between the points is tempered, and fits only if it is near', () => {
  const { information, best } = matcher.look(xIs(10.5, 1e-10), HEARD, REGION, 2);
  expect(best).toBe(Number.POSITIVE_INFINITY);
  expect(information.matrix[0][0]).toBeGreaterThan(5);
  expect(information.matrix[1][1]).toBeLessThan(2);
  expect(matcher.look(xIs(500, 1e-10), HEARD, REGION, 9).best).toBeLessThan(-1e6);
});
