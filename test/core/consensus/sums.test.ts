import { describe, expect, test } from 'vitest';
import { maximum } from '../../../src/core/consensus/extrema.js';
import { expectClose } from '../../support/close.js';
import { inLockStep, networksOf, realsOf, track, worldOf } from '../../support/memory.js';

const graph = (size, linked) =>
  Array.from({ length: size }, (_, a) => [...Array(size).keys()].filter((b) => b !== a && linked(Math.abs(a - b))));
const NETWORKS = {
  'one sensor': [[]],
  'two sensors': graph(2, () => true),
  'a line': graph(7, (gap) => gap === 1),
  'a ring of even size': graph(8, (gap) => gap === 1 || gap === 7),
  'a complete graph': graph(5, () => true),
  'the paper’s grid': (await worldOf({})).layout.links,
};

/** Sensor k gives the k-th unit vector, so entry j of a result is the share that j's value got. */
function sharesOf(links, method, rounds, notices = []) {
  const unit = (k) => Float64Array.from(links, (_, j) => (j === k ? 1 : 0));
  return inLockStep(
    links,
    networksOf(links, method, rounds, notices).map((network, k) => network.sum({ phase: 'test', values: unit(k) })),
  );
}

describe.each(Object.entries(NETWORKS))('on %s', (_, links) => {
  test.each([
    ['metropolis', 400, 1e-6],
    ['chebyshev', 'auto', 0.25],
    ['chebyshev', 60, 1e-6],
    ['tree', 'auto', 0],
  ])('%s with %s rounds converges to the sum', (method, rounds, tolerance) =>
    expectClose(
      sharesOf(links, method, rounds),
      links.map(() => links.map(() => 1)),
      tolerance,
    ),
  );

  test('max consensus agrees exactly', () => {
    const results = inLockStep(
      links,
      links.map((_, k) => maximum('test', Float64Array.of(k, -k), links.length - 1)),
    );
    expectClose(
      results,
      links.map(() => [links.length - 1, 0]),
      0,
    );
  });
});

test('one Metropolis round has the weights 1 / (1 + the larger degree), times K', () => {
  expectClose(
    sharesOf(
      graph(3, (gap) => gap === 1),
      'metropolis',
      1,
    ),
    [
      [2, 1, 0],
      [1, 1, 1],
      [0, 1, 2],
    ],
  );
});

test('chebyshev with too few rounds takes more, says so, and gives no negative share', () => {
  const notices = [];
  const shares = sharesOf(NETWORKS['the paper’s grid'], 'chebyshev', 2, notices);
  expect(notices[0]).toMatch(/consensus.rounds is 2, too few .* using \d+/);
  expect(Math.min(...shares.flatMap((row) => [...row]))).toBeGreaterThan(0);
});

test('set-up is counted: the degrees, and each link once from every sensor', async () => {
  const { world, setupReals } = await track({ 'consensus.method': 'chebyshev', steps: 1 });
  expect(setupReals).toBe(25 + (25 * world.layout.links.flat().length) / 2);
  expect((await track({ steps: 1 })).setupReals).toBe(25);
});

test.each(['chebyshev'])('%s falls back when a sensor crashes, says so, and keeps the track', async (method) => {
  const run = await track({ 'consensus.method': method, steps: 40, 'faults.crashes': [{ sensor: 's13', step: 10 }] });
  expect(run.notices).toContain(`messages went missing, so ${method} sums fell back to 15 Metropolis rounds`);
  expect(realsOf(run.steps[20].reports, 'likelihood-fallback')).toBe(24 * 15 * 28);
  expect(run.lost).toBe(false);
  expect(run.steps.at(-1).error).toBeLessThan(0.6);
});

test('each phase may have its own rounds, and one that is not named has the usual', async () => {
  const { steps, lost } = await track({ steps: 3, 'consensus.rounds.proposal': 8 });
  expect(['proposal', 'likelihood'].map((phase) => realsOf(steps[2].reports, phase))).toEqual([
    25 * 8 * 5,
    25 * 15 * 28,
  ]);
  expect(lost).toBe(false);
  expect(() => worldOf({ 'consensus.rounds.proposl': 8 })).toThrow('consensus.rounds.proposl is no phase');
  expect(() => worldOf({ 'consensus.rounds.proposal': 8, 'consensus.method': 'gossip' })).toThrow('gossip cannot take');
});
