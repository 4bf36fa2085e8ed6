import { expect, test } from 'vitest';
import { nearTheField } from '../../src/estimation/motion/field-prior.js';
import { expectClose } from '../support/close.js';
import { FIELD, round } from '../support/estimation.js';

const moved = (state, share = 1, margin = 0) => state.mean[0] - nearTheField(state, FIELD, margin, share).mean[0];

test("a wide prediction on the edge of the sensors' box is drawn inwards, and narrowed", () => {
  const { mean, covariance } = nearTheField(round([6, 0], 4), FIELD, 0, 1);
  expect([mean[0] < 5, covariance[0][0] < 3]).toEqual([true, true]);
  expectClose(mean[1], 0);
  expectClose(moved(round([-6, 0], 4)), mean[0] - 6);
});

test('a prediction that is well inside, sharp or far outside hardly moves', () => {
  for (const state of [round([1, 0], 1), round([7, 0], 0.001), round([60, 0], 4)])
    expect(Math.abs(moved(state))).toBeLessThan(0.01);
});

test('the prior counts only for the variance that is new, and less where the walls lie further out', () => {
  const state = round([6, 0], 4);
  expect(moved(state, 0)).toBe(0);
  expect(moved(state, 0.1)).toBeLessThan(moved(state) / 3);
  expect(moved(state, 1, 0.3)).toBeLessThan(moved(state) / 2);
});
