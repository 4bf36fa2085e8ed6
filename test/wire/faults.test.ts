import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { LinkLoss } from '../../src/wire/faults.js';

test.each([
  [8, 8],
  [undefined, 1 / 0.9],
])('with a burst of %s, a tenth of the frames is lost in runs of %d', (burst, length) => {
  const link = new LinkLoss({ loss: 0.1, burst, hash: 7, cuts: [] });
  const frames = Array.from({ length: 200_000 }, (_, n) => link.arrivals({ step: 1 + (n >> 3), round: n & 7 })).join(
    '',
  );
  const runs = frames.match(/0+/g);
  expect([runs.join('').length / frames.length / 0.1, runs.join('').length / runs.length / length]).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
});

test('bursts too short for the loss are refused', () => {
  expect(() => loadScenario({ faults: { loss: 0.9, burst: 2 } })).toThrow(
    'faults.burst is 2: with a loss of 0.9 the least is 9',
  );
});
