import { expect, test } from 'vitest';
import { Blocks } from '../../src/estimation/blocks.js';
import { Regression } from '../../src/estimation/evidence.js';
import { mahalanobis } from '../../src/math/gaussian.js';
import { expectClose } from '../support/close.js';
import { round } from '../support/estimation.js';

test('blocks have one order, however they are named', () => {
  const blocks = new Blocks(3, ['ping', 'velocity', 'reference']).withLevel();
  expect(blocks).toMatchObject({
    at: { velocity: 3, level: 6, reference: 7, ping: 8 },
    tracked: 6,
    curved: 7,
    size: 9,
  });
  expect(new Blocks(2)).toMatchObject({ at: {}, tracked: 2, curved: 2, size: 2 });
});

test("a prior takes the tracked blocks from the state, and knows nothing of a ping's time", () => {
  const blocks = new Blocks(2, ['level', 'reference', 'ping']);
  const prior = blocks.priorOf(round([1, 2, 3, 4], 5), 7);
  expectClose([prior.mean, prior.covariance.slice(0, 4).map((row, i) => row[i])], [1, 2, 0, 0, 0, 5, 5, 7, 1]);
  expect([blocks.awaitsPing(prior), blocks.awaitsPing(round(prior.mean, 1e9))]).toEqual([true, false]);
  expect(blocks.withoutLevel(round([1, 2, 3, 4, 5], 1)).mean).toEqual([1, 2, 4, 5]);
});

test('other blocks follow the position, and a prior is read along that line', () => {
  const fit = {
    mean: [1, 2, 10],
    covariance: [
      [2, 0, 4],
      [0, 1, -3],
      [4, -3, 20],
    ],
  };
  const regression = new Regression(fit, 2);
  expectClose(regression.at([2, 3]), [2, 3, 10 + 2 - 3]);
  const prior = round([0, 1, 5], 3);
  const along = regression.along(prior);
  const excess = (place) => mahalanobis(prior, regression.at(place)) - mahalanobis(along, place);
  expectClose([excess([4, -1]), excess([-2, 7])], [excess([0, 0]), excess([0, 0])], 1e-9);
});
