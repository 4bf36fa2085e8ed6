import { expect, test } from 'vitest';
import { identity, scale } from '../../../src/core/math/matrix.js';
import { TruthCheck } from '../../../src/results/findings/truth.js';

/** Far from the origin and lopsided, so that every sum matters. */
const track = (step) => [20 + 4 * Math.cos(step / 9), -7 + 2 * Math.sin(step / 5) + step / 40];

function findingFor(truthAt) {
  const check = new TruthCheck(0.5);
  for (let step = 1; step <= 120; step++)
    check.add(step, truthAt(step), { mean: track(step), covariance: scale(identity(2), 0.01) });
  return check.finding?.message;
}
const changed = (change) => (step) => change(track(step));

test.each([
  [/looks shifted by \(2, -1\) m/, changed(([x, y]) => [x + 2, y - 1])],
  [/looks turned by 90° and shifted/, changed(([x, y]) => [-y, x])],
  [/looks scaled by 3 and shifted/, changed(([x, y]) => [3 * x, 3 * y])],
  [/looks mirrored and shifted/, changed(([x, y]) => [x, -y])],
  [/looks 2 s late/, (step) => track(step - 4)],
  [/looks 3 s early/, (step) => track(step + 6)],
])('a truth is found that %s', (words, truthAt) => {
  expect(findingFor(truthAt)).toMatch(words);
});

test('an error that the ellipse allows, or that no such change explains, is not put on the truth', () => {
  expect(findingFor(changed(([x, y]) => [x + 0.1, y]))).toBeUndefined();
  expect(findingFor((step) => [20 + 3 * Math.sin(step), -5.5 + 3 * Math.cos(2 * step)])).toBeUndefined();
});
