import { expect, test } from 'vitest';
import { json, sets } from '../../support/cli.js';
import { track } from '../../support/memory.js';

// The target is three times as fast as the random walk expects, so the readings lie far out in its tail.
const FAST = {
  steps: 8,
  'network.grid': 3,
  'target.model': 'turns',
  'target.speed': 1,
  'measurement.model': 'range',
  'measurement.sigma': 0.03,
};

test('bootstrap takes sharp readings in stages, and keeps an ellipse of about the right size', async () => {
  const { armse, coverage, steps } = await track({ ...FAST, 'filter.name': 'bootstrap', 'filter.particles': 1000 });
  expect(armse).toBeLessThan(0.06);
  expect(coverage).toBeGreaterThan(0.5);
  expect(steps.flatMap(({ reports }) => reports.filter(({ doubt }) => doubt === 'collapse'))).toEqual([]);
});

test('to the letter, a collapse is counted, is not trusted, and stays out of the NEES', async () => {
  const summary = await json([
    'run',
    '--in-process',
    ...sets({ ...FAST, 'filter.name': 'lc-dpf-na', 'filter.guards': false }),
  ]);
  expect(summary.collapsedShare).toBeGreaterThan(0.5);
  expect(summary.nees ?? 0).toBeLessThan(1000);
  expect(summary.findings).toMatchObject([{ message: expect.stringContaining('weights collapsed') }]);
});
