import { expect, test } from 'vitest';
import { WINDOW_STEPS } from '../../src/estimation/scales.js';
import { Diagnosis } from '../../src/findings/diagnosis.js';
import { specOf } from '../support/estimation.js';

/** One sensor, which has settled. `at` gives the doubt of each later step. */
function verdictOf(steps, at, disagrees = false) {
  const shared = { motion: { stepSeconds: 1 }, dimensions: 2, sources: 1, learning: { model: 'none' } };
  const diagnosis = new Diagnosis({ briefings: [{ shared, self: specOf() }] });
  for (let step = 1 - WINDOW_STEPS; step <= steps; step++) {
    const sensors = [{ sensor: 0, sigma: 1, residual: 5, disagrees }];
    const report = { state: {}, doubt: step > 0 ? at(step) : 'coasting', sensors };
    diagnosis.see({ step: step + WINDOW_STEPS, observations: [{ readings: [[step]] }] }, [report]);
  }
  return diagnosis.verdict;
}
const first = (count) => (step) => (step <= count ? 'rival' : undefined);

test.each([
  [400, 20, true],
  [400, 21, false],
  [100, 10, true],
  [100, 11, false],
  [8, 2, true],
  [8, 8, false],
])('a run of %i settled steps with %i in doubt has trusted %s', (steps, doubted, trusted) => {
  const findings = trusted ? [] : [{ kind: 'mirror' }];
  expect(verdictOf(steps, first(doubted))).toMatchObject({ trusted, findings });
});

test('a sensor is blamed only by a track that is mostly trusted', () => {
  const kinds = (doubted) => verdictOf(200, first(doubted), true).findings.map(({ kind }) => kind);
  expect([kinds(40), kinds(60)]).toEqual([['mirror', 'sensor'], ['mirror']]);
});
