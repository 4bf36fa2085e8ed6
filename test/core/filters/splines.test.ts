// Sparse likelihood consensus: B-splines, and messages that hold only their weightiest coefficients.
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { topK } from '../../../src/core/consensus/top-k.js';
import { SplineBasis } from '../../../src/core/filters/spline-basis.js';
import { drawGaussian } from '../../../src/core/math/points.js';
import { randomStream } from '../../../src/core/math/random.js';
import { json, read, sets } from '../../support/cli.js';
import { expectClose } from '../../support/close.js';
import { inLockStep, networksOf, realsOf, track, worldOf } from '../../support/memory.js';
import { SLOW } from '../../support/tiers.js';

const SPARSE = { 'filter.basis': 'b-spline', 'filter.keep': 10 };
const PATH = [[1], [0, 2], [1, 3], [2]];
const TERMS = PATH.map((_, k) => Float64Array.from({ length: 6 }, (_, r) => Math.sin(7 * k + r) * 2 ** r));
const EXACT = [...TERMS[0]].map((_, r) => TERMS.reduce((sum, term) => sum + term[r], 0));

function sumsAfter(rounds: number) {
  const summandOf = (k) => ({
    phase: 'likelihood',
    values: TERMS[k],
    keep: 2,
    importance: new Float64Array(6).fill(1),
  });
  return inLockStep(
    PATH,
    networksOf(PATH, 'metropolis', rounds).map((network, k) => network.sum(summandOf(k))),
  );
}

test('what a message leaves out does not move the mean, and reaches everyone later', () => {
  const early = sumsAfter(2);
  expectClose(
    EXACT.map((_, r) => early.reduce((sum, each) => sum + each[r], 0) / PATH.length),
    EXACT,
  );
  expect(early[0][5]).not.toBeCloseTo(EXACT[5], 1);
  for (const sum of sumsAfter(200)) expectClose([...sum], EXACT);
});

function* twoRounds(values) {
  const round = { phase: 'likelihood', values, accepts: () => true };
  return [yield round, yield round];
}

test('a message holds the entries that matter most, and the next one the rest', () => {
  const talk = topK(twoRounds(Float64Array.of(9, 1, 0, -2)), 2, Float64Array.of(0.01, 1, 1, 1));
  const { value: first } = talk.next();
  expect([first.indices, [...first.values]]).toEqual([
    [1, 3],
    [1, -2],
  ]);
  expect(first.accepts({ values: Float64Array.of(1), indices: [4] })).toBe(false);
  expect(talk.next([]).value.indices).toEqual([0]);
});

test('after a lost message, an entry that has not been heard again pulls nothing', () => {
  const talk = topK(twoRounds(Float64Array.of(4, 2)), 2, Float64Array.of(1, 1));
  talk.next();
  talk.next([undefined]);
  const [, [heard]] = talk.next([{ values: Float64Array.of(7), indices: [1] }]).value;
  expect(heard.values[0]).toBe(4);
  expect(heard.values[1]).toBeGreaterThan(2);
});

test.each([[[0.3, 0.4]], [[-1000.1, 7.9, 3]]])('splines at %j fit a cubic as least squares does', (mean) => {
  const covariance = Matrix.eye(mean.length).mul(0.04).to2DArray();
  const points = drawGaussian({ mean, covariance }, 200, randomStream(1, 'cloud'));
  const rows = Array.from(points[0], (x, j) => [x - mean[0], points[1][j] - mean[1]]).map(([x, y]) => [
    1,
    x,
    x * y,
    y ** 3,
  ]);
  const values = Float64Array.from(rows, ([, x, xy, yyy]) => 50 + 3 * x - 20 * xy + 30 * yyy);
  const basis = new SplineBasis(mean.length, 1);
  basis.setCloud({ points });
  const coefficients = basis.fit(values, new Float64Array(basis.size));
  expect(coefficients.filter(Boolean).length).toBeLessThan(0.6 * basis.size);
  const fitted = Matrix.columnVector([...basis.evaluate(coefficients, new Float64Array(200))]);
  expect(solve(new Matrix(rows), fitted).to1DArray().slice(1)).toEqual(
    [3, -20, 30].map((each) => expect.closeTo(each, 0)),
  );
});

test('ten coefficients in a message keep the track, on under half of the reals', async () => {
  const [sparse, paper] = [await track({ steps: 15, ...SPARSE }), await track({ steps: 15 })];
  expect(Math.max(...sparse.steps.map(({ reports }) => realsOf(reports, 'likelihood')))).toBe(25 * 15 * 10);
  expect(sparse.armse).toBeLessThan(1.25 * paper.armse);
});

test('indices count in bytes, and sockets and memory agree', SLOW, async () => {
  const small = { steps: 4, 'network.grid': 3 };
  const run = (settings, ...how) => json(['run', ...how, ...sets({ ...small, ...settings })]);
  const [sockets, memory, dense] = [
    await run(SPARSE),
    await run(SPARSE, '--in-process'),
    await run({ 'filter.degree': 3 }, '--in-process'),
  ];
  expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
  expect([sockets.traffic.realsPerStep, sockets.traffic.bytesPerStep]).toEqual([
    dense.traffic.realsPerStep,
    memory.traffic.bytesPerStep,
  ]);
  // Each message of the likelihood has ten indices, the head of their list, and the byte that says they follow.
  expect(memory.traffic.bytesPerStep - dense.traffic.bytesPerStep).toBe((12 * dense.traffic.messagesPerStep) / 2);
});

test.each([
  [{ 'filter.keep': 10 }, "filter.keep is 10, but a polynomial's coefficients cancel"],
  [{ ...SPARSE, 'consensus.method': 'tree' }, 'needs consensus.method metropolis'],
  [{ 'filter.spacing': 2 }, 'filter.spacing is for filter.basis b-spline'],
])('%j is refused', async (settings, message) => {
  await expect(async () => worldOf(settings)).rejects.toThrow(message);
});
