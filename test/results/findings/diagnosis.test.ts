import { expect, test } from 'vitest';
import { Diagnosis, SETTLING_STEPS } from '../../../src/results/findings/diagnosis.js';
import { specOf } from '../../support/estimation.js';
import { examine } from '../../support/memory.js';
import { room } from '../../support/rooms.js';

/** Sensors that have settled, of which the first may disagree. `at` gives the doubt of each later step. */
function verdictOf(steps, at, disagrees = false, count = 4) {
  const shared = { motion: { stepSeconds: 1 }, dimensions: 2, sources: 1, learning: { model: 'none', fixes: 2 } };
  const diagnosis = new Diagnosis({ briefings: Array(count).fill({ shared, self: specOf() }) });
  for (let step = 1 - SETTLING_STEPS; step <= steps; step++) {
    const sensors = Array.from({ length: count }, (_, sensor) => ({
      sensor,
      sigma: 1,
      residual: 5,
      disagrees: disagrees && sensor === 0,
    }));
    const report = { state: {}, doubt: step > 0 ? at(step) : 'coasting', sensors };
    diagnosis.see(
      { step: step + SETTLING_STEPS, observations: Array(count).fill({ readings: [[step]], position: [0, 0] }) },
      [report],
    );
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

test('and only by enough others to outvote it', () => {
  expect([3, 4].map((count) => verdictOf(200, first(0), true, count).findings.length)).toEqual([0, 1]);
});

test('the last ranges of sensors that have fallen silent are no evidence of another unit', async () => {
  const hall = room(2, 'range', { count: 4, steps: 400, speed: 1.3 });
  const rows = hall.rows.filter(({ sensor, time }) => sensor === 'a0' || time < 0.3 * hall.seconds);
  const { findings } = await examine({ ...hall, rows });
  expect(findings).toMatchObject([{ kind: 'model', message: expect.stringContaining('too few') }]);
});
