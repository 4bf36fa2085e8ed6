import { expect, test } from 'vitest';
import { FieldPrior } from '../../../src/core/estimation/motion/field-prior.js';
import { expectClose } from '../../support/close.js';
import { FIELD, round } from '../../support/estimation.js';

const priorOf = (learning = {}, more = {}) =>
  new FieldPrior({ dimensions: 2, field: FIELD, learning: { calibrates: true, margin: 0, ...learning }, ...more });
/** How far inwards a prediction is drawn, of whose variance a share is new. */
const moved = (state, gained = 1, prior = priorOf()) =>
  state.mean[0] - prior.inPrediction(state, round(state.mean, state.covariance[0][0] * (1 - gained))).mean[0];
const ON_THE_EDGE = round([6, 0], 4);

test("a wide prediction on the edge of the sensors' box is drawn inwards, and narrowed", () => {
  const { mean, covariance } = priorOf().inPrediction(ON_THE_EDGE, round([6, 0], 1));
  expect([mean[0] < 5, covariance[0][0] < 3]).toEqual([true, true]);
  expectClose(mean[1], 0);
  expectClose(moved(round([-6, 0], 4)), mean[0] - 6);
});

test('a prediction that is well inside, sharp or far outside hardly moves', () => {
  for (const state of [round([1, 0], 1), round([7, 0], 0.001), round([60, 0], 4)])
    expect(Math.abs(moved(state))).toBeLessThan(0.01);
});

test('the prior counts only for the variance that is new, and less where the walls lie further out', () => {
  expect(moved(ON_THE_EDGE, 0)).toBe(0);
  expect(moved(ON_THE_EDGE, 0.05)).toBeLessThan(moved(ON_THE_EDGE) / 3);
  expect(moved(ON_THE_EDGE, 1, priorOf({ margin: 0.3 }))).toBeLessThan(moved(ON_THE_EDGE) / 2);
});

test('odometry or an area takes its place', () => {
  for (const prior of [priorOf({ hasOdometry: true }), priorOf({}, { area: [] })])
    expect(moved(ON_THE_EDGE, 1, prior)).toBe(0);
});

test('under weak readings the prior starts nearer the walls', () => {
  const [weak, nearWall] = [priorOf({ hasShadowing: true }), round([4.5, 0], 0.06)];
  expect(moved(nearWall, 1, weak)).toBeLessThan(moved(nearWall) / 3);
  expect(moved(ON_THE_EDGE, 1, weak)).toBeGreaterThan(0.5);
});
