import { describe, test } from 'vitest';
import { drawGaussian, equalWeights, moments } from '../../../src/core/math/points.js';
import { randomStream } from '../../../src/core/math/random.js';
import { MOTIONS } from '../../../src/core/models/table.js';
import { expectClose } from '../../support/close.js';

const SIGMA = 1.5;
const diagonal = (values: number[]) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));

// At a step of one second, every power of its length is the same.
describe.each([0.5, 3])('with steps of %d s', (dt) => {
  const create = (name: string) =>
    MOTIONS[name].create({ dimensions: 2, stepSeconds: dt, sigma: SIGMA, velocitySigma: 1 });

  function expectStep(name: string, before, after) {
    const random = randomStream('motion');
    const predicted = create(name).predict(before, random);
    expectClose([predicted.mean, predicted.covariance], [after.mean, after.covariance]);
    const states = drawGaussian(before, 20_000, random);
    create(name).advance(states, random);
    const sampled = moments(states, equalWeights(20_000));
    expectClose(sampled.mean, after.mean, 0.03);
    expectClose(sampled.covariance, after.covariance, 0.04);
  }

  test('a random walk’s variance grows with the time', () => {
    const variance = SIGMA ** 2 * dt;
    expectClose(create('random-walk').stepVariance, variance);
    expectStep(
      'random-walk',
      { mean: [4, -2], covariance: diagonal([0.1, 0.2]) },
      { mean: [4, -2], covariance: diagonal([0.1 + variance, 0.2 + variance]) },
    );
  });

  test('at constant velocity, an acceleration holds for the whole step', () => {
    const [p, v, a] = [0.1, 0.2, SIGMA ** 2];
    const [pp, pv, vv] = [p + v * dt ** 2 + (a * dt ** 4) / 4, v * dt + (a * dt ** 3) / 2, v + a * dt ** 2];
    expectStep(
      'constant-velocity',
      { mean: [4, -2, 1, 3], covariance: diagonal([p, p, v, v]) },
      {
        mean: [4 + dt, -2 + 3 * dt, 1, 3],
        covariance: [
          [pp, 0, pv, 0],
          [0, pp, 0, pv],
          [pv, 0, vv, 0],
          [0, pv, 0, vv],
        ],
      },
    );
  });
});
