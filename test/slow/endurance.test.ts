import { expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { json, noProcessLeft, pidsOf, sets } from '../support/cli.js';
import { interruptRun } from '../support/interrupt.js';

test('fifty runs interrupted at seeded moments leave no process and lose no finished step', async () => {
  const random = randomStream('interruptions');
  const moments = Array.from({ length: 50 }, (_, i) => ({
    signal: (['SIGINT', 'SIGTERM', 'SIGKILL'] as const)[i % 3],
    // A quarter of them strike while the sensors are starting.
    step: random.uniform() < 0.25 ? -1 : Math.floor(6 * random.uniform()),
    delayMs: 600 * random.uniform(),
  }));
  const worker = async () => {
    for (let next = moments.pop(); next; next = moments.pop()) await interruptRun(next.signal, next.step, next.delayMs);
  };
  await Promise.all([worker(), worker()]);
});

test('a run of 100 processes declares no healthy sensor dead', async () => {
  const { failures, steps, folder, traffic } = await json(['run', ...sets({ 'network.grid': 10, steps: 5 })]);
  expect([failures, steps, traffic.realsPerStep, pidsOf(folder).length]).toEqual([[], 5, 49_500, 101]);
  await noProcessLeft(folder);
});
