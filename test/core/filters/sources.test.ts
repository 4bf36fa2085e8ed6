import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addToCorner, diagonal } from '../../../src/core/math/matrix.js';
import { run } from '../../../src/index.js';
import { bestPairing, byTarget } from '../../../src/results/score/targets.js';
import { json, ROOT, read, scratch, sets } from '../../support/cli.js';
import { testFirstOf } from '../../support/tiers.js';

const EXAMPLE = join(ROOT, 'examples/sources.yaml');
const inMemory = (scenario, set = {}) => run(scenario, { inProcess: true, out: scratch(), set });

test('lean finds four sources from a wide prior, and follows them', async () => {
  const { omat, targets, trusted } = await inMemory(EXAMPLE);
  expect(omat).toBeLessThan(0.75);
  expect([targets.map(({ target }) => target), trusted]).toEqual([['1', '2', '3', '4'], true]);
});

test('each source is smoothed with its own part of the extra noise', () => {
  const joint = { mean: [0, 0, 5, 5], covariance: diagonal([1, 1, 1, 1]) };
  const report = { position: joint, state: joint, motion: { sigma: 1, extraNoise: diagonal([1, 2, 3, 4]) } };
  const parts = byTarget({ briefings: [{ shared: { sources: 2 } }] }, {}, [report]);
  expect(parts.map(({ reports }) => reports[0].motion.extraNoise)).toEqual([diagonal([1, 2]), diagonal([3, 4])]);
});

test('noise that is larger than a source’s state is added as far as the two overlap', () => {
  expect(addToCorner(diagonal([1, 1]), diagonal([1, 2, 3, 4]))).toEqual(diagonal([2, 3]));
});

testFirstOf(['lean', 'lc-dpf', 'cpf'])('%s has the same bits for two sources over sockets', async (filter) => {
  const args = ['run', '--filter', filter, ...sets({ sources: 2, steps: 6, 'network.grid': 3, 'filter.degree': 2 })];
  const [sockets, memory] = await Promise.all([json(args), json([...args, '--in-process'])]);
  expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
  expect(sockets.omat).toBeLessThan(0.5);
});

test('a model of the user’s adds up too', async () => {
  const module = `export const expected = ([x, y], { position: [u, v] }) => 10 / (1 + Math.hypot(x - u, y - v));
    export const covariance = () => [[1e-4]];
    export const sample = (at, sensor, random) => expected(at, sensor) + 0.01 * random.normal();
    export const logLikelihood = ([z], at, sensor) => -5000 * (z - expected(at, sensor)) ** 2;`;
  const model = join(scratch({ 'm.mjs': module }), 'm.mjs');
  expect(
    (await inMemory({ sources: 2, steps: 20, measurement: { model }, filter: { name: 'lean' } })).omat,
  ).toBeLessThan(0.2);
});

test.each([
  [{ filter: { name: 'dpf-2' } }, /Use lean, lc-dpf/],
  [{}, /fewer than the 210 coefficients .* Lower the degree/],
  [{ filter: { name: 'lean' }, measurement: { model: 'range' } }, /do not add up/],
  [{ filter: { name: 'lean' }, prior: { means: [[1, 2]] } }, /prior.means has 1 entries/],
])('two sources with %j are refused', (scenario, message) =>
  expect(inMemory({ sources: 2, ...scenario })).rejects.toThrow(message),
);

test('the best pairing is the best of all orders', () => {
  const places = fc.array(fc.tuple(fc.nat(20), fc.nat(20)), { minLength: 4, maxLength: 4 });
  const orders = (items) =>
    items.length === 0
      ? [[]]
      : items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));
  fc.assert(
    fc.property(places, places, (a, b) => {
      const cost = (order) => order.reduce((sum, t, i) => sum + Math.hypot(a[i][0] - b[t][0], a[i][1] - b[t][1]), 0);
      expect(cost(bestPairing(a, b).order)).toBeCloseTo(Math.min(...orders([0, 1, 2, 3]).map(cost)), 9);
    }),
    { seed: 1 },
  );
});
