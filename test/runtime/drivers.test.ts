import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FILTERS } from '../../src/core/filters/table.js';
import { json, jsonLines, logOf, pidsOf, read, scratch, sets } from '../support/cli.js';
import { expectDriversAgree, LINE } from '../support/drivers.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

test('the paper’s run takes 26 processes, counts 12,375 reals, and equals the run in memory', async () => {
  const { folder, traffic, steps } = await expectDriversAgree(['--steps', '5']);
  expect([steps, traffic.realsPerStep, traffic.setupReals, pidsOf(folder).length]).toEqual([5, 12_375, 25, 26]);
  expect(traffic.linkRealsPerStep).toBe(2 * JSON.parse(read(folder, 'run.json')).links.length * 15 * 33);
  expect(traffic.controlBytesPerStep).toBeGreaterThan(0);
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(['scenario.yaml', 'summary.json', 'report.html']));
  expect(logOf(folder, 's13').find(({ step }) => step === 3)).toMatchObject({
    reading: expect.any(Number),
    estimate: [expect.any(Number), expect.any(Number)],
    effectiveParticles: expect.any(Number),
    reals: 495,
    bytes: expect.any(Number),
  });
});

testFirstOf([...new Set(['lc-dpf', 'lean', ...Object.keys(FILTERS)])], 2)(
  '%s is the same over sockets and in memory, with loss, a crash and a partition',
  async (name) => {
    const faults = {
      loss: 0.2,
      crashes: [{ sensor: 'c', step: 3, restart: 6 }],
      partitions: [{ sensors: ['a'], step: 8, heal: 10 }],
    };
    const { folder, failures, traffic } = await expectDriversAgree(['--filter', name, ...sets({ ...LINE, faults })]);
    expect(failures).toEqual([{ sensor: 'c', step: 3, cause: 'planned', restart: 6 }]);
    expect(new Set(logOf(folder, 'c').map(({ pid }) => pid)).size).toBe(2);
    expect(traffic.deliveredPerStep).toBeLessThan(traffic.messagesPerStep);
    expect(jsonLines(folder, 'steps.jsonl')[8].cutLinks).toEqual([[0, 1]]);
  },
);

test('a link’s delay slows each round and changes no estimate', SLOW, async () => {
  const { millisecondsPerStep } = await expectDriversAgree(
    sets({ ...LINE, steps: 2, 'filter.name': 'lean', 'consensus.rounds': 5, 'faults.delay': 0.05 }),
  );
  expect(millisecondsPerStep).toBeGreaterThan(4 * 50);
});

test('a delay as long as the timeout closes no link', SLOW, async () => {
  const slowLinks = { 'faults.delay': 3, 'wire.timeout': 3 };
  await expectDriversAgree(sets({ ...LINE, steps: 1, 'filter.name': 'dpf-2', 'consensus.rounds': 1, ...slowLinks }));
});

test('two runs at once in one place get their own ports and folders', async () => {
  const cwd = scratch();
  const [a, b] = await Promise.all([1, 2].map(() => json(['run', ...sets({ 'network.grid': 1, steps: 2 })], cwd)));
  expect(a.folder).not.toBe(b.folder);
  expect(a.armse).toBe(b.armse);
});
