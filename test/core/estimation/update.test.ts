import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { localAllReduce } from '../../../src/core/estimation/all-reduce.js';
import { Channel, History } from '../../../src/core/estimation/channel.js';
import { DAMPED_PASSES, dampingsOf, update } from '../../../src/core/estimation/update.js';
import { dot } from '../../../src/core/math/matrix.js';
import { expectClose } from '../../support/close.js';
import { finish, modelOf, round, SCAN, sampleAt, times } from '../../support/estimation.js';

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

const run = (problem, network = localAllReduce(1)) =>
  finish(update(network, { phase: 'fusion', priors: [PRIOR], slots: 1, ...problem }));

const linear = (h = 0) => [
  { siteOver: () => ({ heard: h, suspects: 1 + h }) },
  ...SLOPES.map((slopes, i) => ({
    siteOver: ({ mean }) => ({
      equation: { slopes, value: VALUES[i], weight: 1 / VARIANCES[i], shift: 0 },
      heard: 1,
      score: -((VALUES[i] - dot(slopes, mean)) ** 2) / VARIANCES[i] / 2,
    }),
  })),
];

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
    const fits = run({ priors, slots: 4, dampings, factors: times(3, linear) });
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

test('a lone hypothesis sends no score, and a factor that all sensors hold counts once', () => {
  expect(run({ factors: [linear()] })[0].score).toBe(0);
  const local = localAllReduce(1);
  const thrice = {
    ...local,
    sum: (summand) => local.sum({ ...summand, values: summand.values.map((value) => 3 * value) }),
  };
  const common = linear().map((factor) => ({ ...factor, isCommon: true }));
  expectClose(run({ factors: [common] }, thrice)[0].posterior.mean, kalman(PRIOR).mean);
});

/** The damping of each pass, where the first hypothesis is told that x is what `toldIn` gives for that pass. */
function passes(toldIn, problem = {}) {
  const seen: number[] = [];
  const siteOver = (_region, damping) => ({
    equation: { slopes: [1, 0], value: toldIn(seen.push(damping)), weight: 1, shift: 0 },
    heard: 1,
  });
  run({
    priors: [PRIOR, PRIOR],
    slots: 2,
    factors: [[{ siteOver }], [{ siteOver: () => ({ heard: 1 }) }]],
    ...problem,
  });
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
    times(DAMPED_PASSES, (pass) => 3 ** -pass),
  );
  expect(dampingsOf(2)).toEqual(all.slice(-2));
  expect(passes(() => 1, { dampings: all })).toEqual([...all, 0]);
});

test.each([30, -30, 1e6])('a reading that is %d sigmas off hardly moves the answer', (outlier) => {
  const model = modelOf(([x]) => x);
  const values = [0.1, -0.1, 0.2, -0.2, outlier];
  const factors = values.map((value) =>
    new Channel(model, undefined).factorOf(sampleAt(value), model, new History(), SCAN),
  );
  const [{ posterior }] = run({ priors: [round([0, 0], 1)], factors: [factors] });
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
  run({ slots: 3, factors: [linear()] }, { ...local, sum });
  expect(lengths).toEqual([0, 5, 6, 7, 8, 9, 10, 20, 30]);
});

test('a count that a sum has all but reached is that count', () => {
  const siteOver = () => ({ heard: 3 + 1e-9, suspects: 0.75 - 1e-9 });
  expect(run({ factors: [[{ siteOver }]] })).toMatchObject([{ heard: 3, suspects: 0.75 }]);
});

test('factors that take away more than the prior knows leave the prior as it is', () => {
  const convex = { siteOver: () => ({ heard: 1, equation: { slopes: [1, 0], value: 5, weight: -2, shift: 0 } }) };
  expect(run({ factors: [[convex]], isLinear: true })[0].posterior).toEqual(PRIOR);
});
