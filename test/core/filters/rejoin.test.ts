import { expect, test } from 'vitest';
import { examine } from '../../support/memory.js';
import { room } from '../../support/rooms.js';

// Each sensor decides for itself when to search or to pass again, so those that were apart must come back into step.
test.each([3, 4, 13, 14, 18])(
  'sensors that start one by one, and are then split, share one track (room %d)',
  async (seed) => {
    const starts = [1, 2, 3, 4, 5, 6, 7].map((k) => ({
      sensor: `a${(5 * k + seed) % 8}`,
      step: 1,
      restart: 2 + 3 * k,
    }));
    const { steps } = await examine(room(seed % 3 ? seed : 2, 'range', { count: 8, sigma: 0.05, steps: 130 }), {
      'faults.crashes': starts,
      'faults.partitions': [{ sensors: ['a0', 'a1', 'a2', 'a3'], step: 60, heal: 100 }],
    });
    for (const { step, reports, truth } of steps.filter(({ step }) => (step > 40 && step < 60) || step > 112)) {
      const errors = reports.map(({ position: { mean } }) => Math.hypot(mean[0] - truth[0], mean[1] - truth[1]));
      expect([step, Math.max(...errors) < 0.6, reports.filter(({ doubt }) => doubt).length]).toEqual([step, true, 0]);
    }
  },
);
