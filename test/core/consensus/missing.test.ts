import { expect, test } from 'vitest';
import { inLockStep, networksOf } from '../../support/memory.js';

const LINE = [[1], [0, 2], [1, 3], [2, 4], [3]];

/** The exchange as it goes if nothing from the first neighbour arrives. */
function* deaf(exchange) {
  let state = exchange.next();
  while (!state.done) state = exchange.next((yield state.value).with(0, undefined));
  return state.value;
}

/** The share that each sensor's value has in the sum of the middle one, which is deaf on one side. */
function sharesWhenDeaf(method: string) {
  const sums = networksOf(LINE, method, 12).map((network, k) =>
    network.sum({ phase: 'test', values: Float64Array.from(LINE, (_, j) => (j === k ? 1 : 0)) }),
  );
  return [...inLockStep(LINE, sums.with(2, deaf(sums[2])))[2]];
}

test('metropolis keeps the whole weight of a sum when messages go missing', () => {
  const shares = sharesWhenDeaf('metropolis');
  expect(shares.reduce((a, b) => a + b)).toBeCloseTo(LINE.length, 9);
  expect(shares.map(Math.sign)).toEqual([0, 0, 1, 1, 1]);
});

test('chebyshev does not trust a recurrence with a message missing, and keeps the sensor’s own value', () => {
  expect(sharesWhenDeaf('chebyshev')).toEqual([0, 0, LINE.length, 0, 0]);
});
