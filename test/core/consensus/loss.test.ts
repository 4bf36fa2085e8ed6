import { expect, test } from 'vitest';
import { Loss } from '../../../src/core/consensus/loss.js';

function after(sent, lost) {
  const loss = new Loss();
  loss.count(sent, lost);
  return loss;
}
const silenceThatTells = (loss) => Array.from({ length: 100 }, (_, n) => n).find((missing) => loss.rulesOut(missing));

test('a silence rules a neighbour out sooner on links that have lost less, and not on links that are unknown', () => {
  expect([after(200, 0), after(200, 40), after(0, 0)].map(silenceThatTells)).toEqual([2, 5, undefined]);
});

test('a frame that matters is repeated until it has a chance of 2% to be lost, and at most six times', () => {
  expect([0, 20, 60, 180].map((lost) => after(200, lost).copies)).toEqual([1, 2, 4, 6]);
});
