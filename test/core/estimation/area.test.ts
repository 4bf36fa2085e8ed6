import { expect, test } from 'vitest';
import { confined } from '../../../src/core/estimation/area.js';
import { expectClose } from '../../support/close.js';
import { round } from '../../support/estimation.js';

const ROOM = [
  [0, -50],
  [50, -50],
  [50, 50],
  [0, 50],
];
/** Of the positive half of a standard normal. */
const [HALF_MEAN, HALF_VARIANCE] = [Math.sqrt(2 / Math.PI), 1 - 2 / Math.PI];

test('a position on a wall is cut to the half that is inside', () => {
  const { mean, covariance } = confined(round([0, 0], 1), ROOM);
  expectClose([mean, covariance], [HALF_MEAN, 0, HALF_VARIANCE, 0, 0, 1], 0.08);
});

test('a position that is mostly inside is left alone, so a wall does not keep pushing it', () => {
  for (const position of [round([20, 0], 1), round([1.3, 0], 1)]) expect(confined(position, ROOM)).toBe(position);
});

test('a position that is outside is moved to the wall, and keeps its height and its spread', () => {
  for (const x of [-9, -1.3]) {
    const { mean, covariance } = confined(round([x, 4, 2], 1), ROOM);
    expectClose([mean, covariance], [0, 4, 2, round(mean, 1).covariance]);
  }
});
