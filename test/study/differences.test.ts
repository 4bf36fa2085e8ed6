import { expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { isClear } from '../../src/results/store/study-ranking.js';
import { differencesOf, pairedDifference } from '../../src/study/differences.js';

test('the interval of a paired difference holds the true one 95 times in 100, though the worlds differ far more', () => {
  const random = randomStream(1, 'pairs');
  const runsOf = (worlds, extra) => new Map(worlds.map((world, run) => [run, world + extra + 0.01 * random.normal()]));
  const differences = Array.from({ length: 1000 }, () => {
    const worlds = Array.from({ length: 30 }, () => 0.5 + random.uniform());
    return pairedDifference(runsOf(worlds, 0.0201), runsOf(worlds, 0));
  });
  const held = differences.filter(({ interval: [low, high] }) => low < 0.01 && 0.01 < high);
  expect(held.length).toBeGreaterThan(925);
  expect(held.length).toBeLessThan(975);
  expect(differences.every(isClear)).toBe(true);
});

test('results are paired only within a world, on runs that both kept, and lost runs rank before error', () => {
  const cell = (steps) => ({ scenario: { steps }, settings: {} });
  const result = (lostRuns, armseKept) => ({ runs: 4, lostRuns, armseKept });
  const kept = (runs, squared) => new Map(runs.map((run) => [run, squared]));
  expect(
    differencesOf(
      [cell(1), cell(1), cell(2)],
      [result(1, 1), result(0, 2), result(0, 1)],
      [kept([0, 1, 3], 1), kept([0, 1, 2, 3], 4), kept([0, 1, 2, 3], 1)],
    ),
  ).toEqual([{ result: 0, other: 1, runs: 3, metres: -1, interval: [-1, -1] }]);
});
