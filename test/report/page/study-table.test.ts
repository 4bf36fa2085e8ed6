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
