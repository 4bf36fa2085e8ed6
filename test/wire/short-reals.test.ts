import { expect, test } from 'vitest';
import { track } from '../support/memory.js';

test('a branch with nothing to add sends no packet, but for a sign of life', async () => {
  const { steps } = await track({ 'filter.name': 'lean', steps: 16 });
  const senders = steps.map(
    ({ reports }) => reports.filter(({ traffic }) => traffic.some(({ packets }) => packets > 0)).length,
  );
  expect([senders[7] < 18, senders[8], senders[9] < 18, senders[0]]).toEqual([true, 25, true, 25]);
});
