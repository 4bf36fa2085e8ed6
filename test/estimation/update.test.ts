import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { localAllReduce } from '../../src/estimation/all-reduce.js';
import { Channel, Site } from '../../src/estimation/channel.js';
import { LADDER_RATIO } from '../../src/estimation/scales.js';
import { addEquation, DAMPED_PASSES, dampingsOf, update } from '../../src/estimation/update.js';
import { dot } from '../../src/math/matrix.js';
import { expectClose } from '../support/close.js';
import { finish, modelOf, round, SITUATION, sampleAt, times } from '../support/estimation.js';

const PRIOR = {
  mean: [1, -2],
  covariance: [
    [2, 0.6],
    [0.6, 1],
  ],
};
const SLOPES = [
  [1, 0],
  [0.5, -1],
  [2, 1],
];
const VALUES = [1.4, 2.1, 0.7];
const VARIANCES = [0.5, 2, 1];

const run = (problem) => finish(update(localAllReduce(1), { phase: 'fusion', priors: [PRIOR], slots: 1, ...problem }));

function linear(h, around, _damping, into) {
  let score = 0;
  for (const [i, slopes] of SLOPES.entries()) {
    addEquation(into, slopes, VALUES[i], 1 / VARIANCES[i]);
    score -= (VALUES[i] - dot(slopes, around.mean)) ** 2 / VARIANCES[i] / 2;
  }
  return { heard: 3 + h, suspects: 1 + h, score };
}

function kalman({ mean, covariance }) {
  const [x, P, H] = [Matrix.columnVector(mean), new Matrix(covariance), new Matrix(SLOPES)];
  const precision = inverse(H.mmul(P).mmul(H.transpose()).add(Matrix.diag(VARIANCES)));
  const gain = P.mmul(H.transpose()).mmul(precision);
  const innovation = Matrix.columnVector(VALUES).sub(H.mmul(x));
  return {
    mean: x.add(gain.mmul(innovation)),
    covariance: Matrix.eye(2).sub(gain.mmul(H)).mmul(P),
    peak: -innovation.transpose().mmul(precision).mmul(innovation).get(0, 0) / 2,
  };
}

test.each([[[]], [[1, 0.1]]])(
  'each hypothesis gets its own Kalman update, tally and peak (dampings %j)',
  (dampings) => {
    const priors = [PRIOR, round([2, 0], 3), round([30, 9], 0.5)];
    const fits = run({ priors, slots: 4, dampings, addFactor: linear });
    expect(fits).toHaveLength(3);
    for (const [h, { posterior, heard, suspects, score }] of fits.entries()) {
      const { mean, covariance, peak } = kalman(priors[h]);
      expectClose(posterior.mean, mean);
      expectClose(posterior.covariance, covariance);
      expectClose(score, peak);
      expect([heard, suspects]).toEqual([3 + h, 1 + h]);
    }
  },
);

test('one pass finds the height of the peak, and no score stays none', () => {
  expectClose(run({ addFactor: linear })[0].score, kalman(PRIOR).peak);
  const addFactor = (h, around, damping, into) => ({ ...linear(h, around, damping, into), score: 0 });
  expect(run({ addFactor })[0].score).toBe(0);
});

/** The damping of each pass, where the first hypothesis is told that x is what `toldIn` gives for that pass. */
function passes(toldIn, problem = {}) {
  const seen: number[] = [];
  const addFactor = (h, _around, damping, into) => {
    if (h === 0) addEquation(into, [1, 0], toldIn(seen.push(damping)), 1);
    return { heard: 1, suspects: 0, score: 0 };
  };
  run({ priors: [PRIOR, PRIOR], slots: 2, addFactor, ...problem });
  return seen;
}

test('it passes again only while an answer lies far from where it was linearised, and not for ever', () => {
  expect(passes(() => 2)).toHaveLength(1);
  expect(passes(() => 50)).toHaveLength(2);
  expect(passes(() => 50, { isLinear: true })).toHaveLength(1);
  expect(passes((pass) => 50 * pass)).toHaveLength(DAMPED_PASSES + 2);
  expect(passes((pass) => 50 * pass, { dampings: times(8, () => 1) })).toHaveLength(10);
});

test('dampings fall by rungs, and an undamped pass follows them', () => {
  const all = dampingsOf(DAMPED_PASSES);
  expectClose(
    all,
    times(DAMPED_PASSES, (pass) => LADDER_RATIO ** -pass),
  );
  expect(dampingsOf(2)).toEqual(all.slice(-2));
  expect(passes(() => 1, { dampings: all })).toEqual([...all, 0]);
});

test.each([30, -30, 1e6])('a reading that is %d sigmas off hardly moves the answer', (outlier) => {
  const channel = new Channel(
    modelOf(([x]) => x),
    undefined,
  );
  const values = [0.1, -0.1, 0.2, -0.2, outlier];
  const sites = values.map(() => new Site(channel.model));
  const addFactor = (_h, around, damping, into) => {
    for (const [i, site] of sites.entries()) {
      const { residual, jacobian } = channel.weigh(sampleAt(values[i]), site, around, SITUATION, damping);
      addEquation(into, jacobian, residual - site.shift + dot(jacobian, around.mean), site.weight);
    }
    return { heard: 5, suspects: 0, score: 0 };
  };
  const [{ posterior }] = run({ priors: [round([0, 0], 1)], addFactor });
  expect(Math.abs(posterior.mean[0])).toBeLessThan(0.05);
  expect(posterior.covariance[0][0]).toBeCloseTo(1 / 5, 1);
});

test('a message may end after any tally or any hypothesis', () => {
  const local = localAllReduce(1);
  const lengths: number[] = [];
  const sum = (summand) => {
    lengths.push(...summand.shortLengths, summand.values.length);
    return local.sum(summand);
  };
  finish(update({ ...local, sum }, { phase: 'fusion', priors: [PRIOR], slots: 3, addFactor: linear }));
  expect(lengths).toEqual([0, 5, 6, 7, 8, 16, 24]);
});

test('a count that a sum has all but reached is that count', () => {
  const addFactor = () => ({ heard: 3 + 1e-9, suspects: 0.75 - 1e-9, score: 0 });
  expect(run({ addFactor })).toMatchObject([{ heard: 3, suspects: 0.75 }]);
});
