import { expect, test } from 'vitest';
import { localAllReduce } from '../../../src/core/estimation/all-reduce.js';
import {
  MOST_STARTS,
  mirrorImage,
  mirrorIn,
  mirrorStarts,
  ringStarts,
  scatterOf,
  sourceStarts,
} from '../../../src/core/estimation/starts.js';
import { mahalanobis } from '../../../src/core/math/gaussian.js';
import { dot, trace } from '../../../src/core/math/matrix.js';
import { expectClose } from '../../support/close.js';
import { FIELD, finish, round, times } from '../../support/estimation.js';

const scatter = (places) => finish(scatterOf(localAllReduce(1), places, 2));

test('any place up to several fields away is within reach of a start that is narrower than its distance', () => {
  const starts = ringStarts(round([100, -50], 16));
  expect(starts).toHaveLength(MOST_STARTS);
  for (const radius of [2, 6, 12, 25, 50, 70]) {
    for (const angle of times(24, (i) => (i * Math.PI) / 12)) {
      const place = [100 + radius * Math.cos(angle), -50 + radius * Math.sin(angle)];
      const narrow = starts.filter(({ covariance }) => covariance[0][0] < Math.max(radius, 4) ** 2);
      expect(Math.min(...narrow.map((start) => mahalanobis(start, place)))).toBeLessThan(6);
    }
  }
});

test('in space starts lie above and below the sensors', () => {
  const heights = ringStarts(round([0, 0, 2], 16)).map(({ mean }) => Math.sign(mean[2] - 2));
  expect(new Set(heights)).toEqual(new Set([1, -1]));
});

test('a scatter is the weighted mean and covariance', () => {
  const { mean, covariance } = scatter([
    [[1, 1, 9], 3],
    [[5, 9, 0], 1],
    [[70, -70], 0],
  ]);
  expectClose([mean, covariance], [2, 3, 3, 6, 6, 12]);
  expect(scatter([[[1, 1], 0]])).toBeUndefined();
});

test('sensors nearly in a line have a mirror, whose image is as far from each', () => {
  const line = times(4, (i) => [1 + 3 * i, 4 * i]);
  const image = mirrorImage(mirrorIn(scatter(line.map((place) => [place, 1]))), [8, 1]);
  expectClose(image, [0, 7], 1e-6);
  const hasMirror = (across) =>
    mirrorIn({
      mean: [0, 0],
      covariance: [
        [100, 0],
        [0, across ** 2],
      ],
    }) !== undefined;
  expect([2, 6, 10].map(hasMirror)).toEqual([true, false, false]);
});

test('a mirror gives one start on its far side, or one on each for a position that straddles it', () => {
  const mirror = { centre: [0, 1], normal: [0, 1] };
  const starts = (y) =>
    mirrorStarts(mirror, {
      mean: [5, y],
      covariance: [
        [100, 0],
        [0, 4],
      ],
    });
  expectClose(
    [4, -2, 1.5].map((y) => starts(y).map(({ mean }) => mean)),
    [5, -2, 5, 4, 5, 3, 5, -1],
  );
  // Each keeps to its own side.
  for (const start of [...starts(4), ...starts(1.5)]) expect(mahalanobis(start, [5, 1])).toBeGreaterThan(4);
});

test('each source in turn is moved beside the loudest place', () => {
  const [first, second] = sourceStarts([1, 2, 3, 4], [-6, 6], round([0, 0, 0, 0], 16));
  expect([first.mean.slice(2), second.mean.slice(0, 2)]).toEqual([
    [3, 4],
    [1, 2],
  ]);
  expect(first.mean.slice(0, 2)).toEqual(second.mean.slice(2));
  const offset = [first.mean[0] + 6, first.mean[1] - 6];
  expect(dot(offset, offset)).toBeGreaterThan(0);
  expect(dot(offset, offset)).toBeLessThan(first.covariance[0][0]);
  expect(trace(first.covariance)).toBeLessThan(trace(FIELD.covariance));
});
