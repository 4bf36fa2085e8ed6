import { expect, test } from 'vitest';
import { Cadence } from '../../../src/core/estimation/cadence.js';
import { randomStream } from '../../../src/core/math/random.js';
import { times } from '../../support/estimation.js';

/** How many steps after the last of these gaps a silence is called. */
function patience(gaps) {
  const cadence = new Cadence();
  let step = 100;
  for (const gap of [0, ...gaps]) {
    step += gap;
    cadence.note(step);
  }
  return times(1000, (wait) => cadence.isSilent(step + wait)).indexOf(true);
}

test('a sensor is silent until its first reading', () => {
  expect(new Cadence().isSilent(0)).toBe(true);
  expect(patience([])).toBe(patience([1, 1, 1]));
});

test('patience is in proportion to the usual gap, from the first one on', () => {
  expect(patience([1])).toBeGreaterThan(3);
  expect(patience([4]) - 1).toBe(4 * (patience([1]) - 1));
  expect(patience(times(100, () => 20)) / (patience([1]) - 1)).toBeCloseTo(20, 0);
});

test('one outage does not become the usual gap, and an old pace is forgotten', () => {
  expect(patience([...times(30, () => 1), 500])).toBeLessThan(2 * patience([1]));
  expect(patience([...times(200, () => 5), ...times(60, () => 1)])).toBe(patience([1]));
});

test('readings that come at random are seldom called silent', () => {
  const [cadence, random] = [new Cadence(), randomStream('cadence')];
  const silences = times(20000, (step) => {
    if (random.uniform() < 0.2) cadence.note(step);
    return cadence.isSilent(step);
  });
  expect(silences.filter(Boolean).length).toBeLessThan(200);
});
