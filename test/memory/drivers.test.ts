import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FILTERS } from '../../src/filters/table.js';
import { json, jsonLines, logOf, noProcessLeft, pidsOf, ROOT, read, scratch, sets } from '../support/cli.js';

/** A starved machine sends pings, which are counted like anything else. */
const withoutLiveness = (run) => read(run, 'traffic.csv').replace(/.*,liveness,.*\n/g, '');

async function expectDriversAgree(args: string[]) {
  const [sockets, memory] = await Promise.all([json(['run', ...args]), json(['run', ...args, '--in-process'])]);
  expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
  expect(withoutLiveness(sockets.folder)).toBe(withoutLiveness(memory.folder));
  expect(sockets.failures).toEqual(memory.failures);
  expect(sockets.traffic.bytesPerStep).toBe(sockets.traffic.socketBytesPerStep);
  expect(sockets.armse).toBeGreaterThan(0);
  await noProcessLeft(sockets.folder);
  return sockets;
}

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

// A line of four, so that news needs several hops.
const LINE = {
  'network.sensors': join(scratch({ 's.csv': 'sensor,x,y\na,0,0\nb,8,9\nc,16,0\nd,24,9\n' }), 's.csv'),
  'network.range': 13,
  steps: 12,
};

test.each(Object.keys(FILTERS))(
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

test.each([
  { 'filter.name': 'cpf' },
  { 'filter.name': 'flooding' },
  { 'filter.frame': 'following' },
  { 'consensus.method': 'chebyshev', 'wire.precision': 'float32' },
  { 'consensus.method': 'tree', 'faults.crashes': [{ sensor: 'd', step: 6 }] },
  { 'consensus.method': 'tree', 'filter.name': 'lean', 'prior.covers': 'field' },
])('both drivers agree on %j', async (settings) => {
  await expectDriversAgree(sets({ ...LINE, ...settings }));
});

test.each(['moving-sensors', 'own-motion', 'own-filter', 'recording'])(
  'both drivers agree on the example %s',
  async (name) => {
    await expectDriversAgree([join(ROOT, 'examples', name, 'scenario.yaml'), ...sets({ steps: 6, 'network.grid': 2 })]);
  },
);

test.each([0, 0.3])('both drivers agree while the tree mends, with a loss of %f', async (loss) => {
  const faults = {
    loss,
    crashes: [{ sensor: 's05', step: 10, restart: 30 }],
    partitions: [{ sensors: ['s01', 's02'], step: 40, heal: 50 }],
  };
  await expectDriversAgree(
    sets({ 'filter.name': 'lean', 'network.grid': 3, 'target.jumps': [{ step: 20, distance: 8 }], steps: 60, faults }),
  );
});

test('a link’s delay slows each round and changes no estimate', async () => {
  const { millisecondsPerStep } = await expectDriversAgree(
    sets({ ...LINE, steps: 2, 'filter.name': 'lean', 'consensus.rounds': 5, 'faults.delay': 0.05 }),
  );
  expect(millisecondsPerStep).toBeGreaterThan(4 * 50);
});

test('two runs at once in one place get their own ports and folders', async () => {
  const cwd = scratch();
  const [a, b] = await Promise.all([1, 2].map(() => json(['run', ...sets({ 'network.grid': 1, steps: 2 })], cwd)));
  expect(a.folder).not.toBe(b.folder);
  expect(a.armse).toBe(b.armse);
});
