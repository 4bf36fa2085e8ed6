import { expect, test } from 'vitest';
import { resultsPanel } from '../../../src/report/page/study-table.js';

const traffic = { realsPerStep: 1, setupReals: 0, roundsPerStep: null, airSecondsPerStep: null, packetsPerStep: null };
const result = (filter, error, margin, lostRuns = 0) => {
  const interval = [error - margin, error + margin];
  const errors = { armse: error, armseKept: error, armseInterval: interval, armseKeptInterval: interval };
  const none = { armseSmoothed: null, bound: null, coverage: null, nees: null };
  return { filter, settings: {}, runs: 10, lostRuns, ...errors, ...none, traffic, notices: [] };
};
const paired = (low) => [{ result: 0, other: 1, runs: 10, metres: 0.1, interval: [low, 0.3] }];

test.each([
  [[result('a', 0.3, 0.2), result('b', 0.2, 0.2)], paired(0.05), /Best: b,.*is clear: on the same worlds/],
  [[result('a', 0.3, 0.2), result('b', 0.2, 0.2)], paired(-0.05), /Best: b,.*is not clear: on the same worlds/],
  [[result('a', 0.3, 0.01), result('b', 0.2, 0.01)], [], /Best: b,.*is clear: its interval does not overlap/],
  [[result('a', 0.3, 0.2), result('b', 0.2, 0.2)], [], /Best: b,.*is not clear: its interval overlaps/],
  [[result('a', 0.1, 0.01, 4), result('<b>', 0.2, 0.01)], [], /Best: &#60;b&#62;,.*The next, a, lost 4 of 10/],
])('a study names its best result, and says whether that is clear (%#)', (results, differences, verdict) => {
  expect(resultsPanel({ results, differences })).toMatch(verdict);
});

test('in a sweep, filters are compared at the same setting, with their traffic', () => {
  const at = (loss, filter, error) => ({ ...result(filter, error, 0.01), settings: { loss } });
  const results = [at(0, 'a', 0.1), at(0.1, 'a', 0.11), at(0, 'b', 0.2), at(0.1, 'b', 0.5)];
  const less = (result, other, metres) => ({
    result,
    other,
    runs: 10,
    metres,
    interval: [metres - 0.005, metres + 0.005],
  });
  const panel = resultsPanel({
    results,
    differences: [less(1, 0, 0.01), less(2, 0, 0.1), less(3, 1, 0.39), less(3, 0, 0.4)],
  });
  expect(panel).toMatch(/Best: a loss=0,.*sends 1 reals a step.*the next, b loss=0, has \+0\.100/);
  expect([...panel.matchAll(/<td>\+(0\.\d\d)/g)].map(([, metres]) => metres)).toEqual(['0.10', '0.39']);
});

test('a filter that ran away has diverged, and no figure', () => {
  const panel = resultsPanel({ results: [result('a', 1e87, 1e86)], differences: [] });
  expect([panel.includes('<td>diverged</td>'), panel.includes('e+8')]).toEqual([true, false]);
});
