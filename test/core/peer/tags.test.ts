import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { FILTERS } from '../../../src/core/filters/table.js';
import { createNetwork, run } from '../../../src/index.js';
import { json, read, scratch, sets } from '../../support/cli.js';
import { tagged } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const fileOf = ({ files }) => join(scratch(files), 'scenario.yaml');
const inMemory = (recording, set = {}) =>
  run(fileOf(recording), { inProcess: true, out: scratch(), set: { 'filter.name': 'lean', ...set } });
const rowsOf = ({ folder }, file) => parse(read(folder, file), { columns: true });

testFirstOf([...new Set(['lean', ...Object.keys(FILTERS)])], 2)('%s tracks each tag', async (name) => {
  const recording = tagged(1, 3, 'range', { steps: 40, count: 6, sigma: 0.1, keys: {} });
  const held = { 'measurement.sigma': 0.2, 'motion.sigma': 0.5, 'filter.degree': 2 };
  const summary = await inMemory(recording, { 'filter.name': name, ...held });
  const last = rowsOf(summary, 'track.csv').slice(-3);
  expect(last.map(({ target }) => target)).toEqual(['t1', 't2', 't3']);
  for (const [t, { x, y }] of last.entries()) {
    const [, u, v] = recording.alone[t].truth.at(-1);
    expect(Math.hypot(x - u, y - v)).toBeLessThan(1);
  }
});

testFirstOf(['lean', 'lc-dpf', 'cpf', 'flooding'])(
  '%s has the same bits for tags over sockets, with loss and a crash',
  async (filter) => {
    const faults = { loss: 0.1, crashes: [{ sensor: 'a1', step: 8, restart: 14 }] };
    const args = [
      'run',
      fileOf(tagged(2, 2, 'range', { steps: 25, count: 4 }, { t2: [0.2, 1] })),
      '--filter',
      filter,
      ...sets({ faults }),
    ];
    const [sockets, memory] = await Promise.all([json(args), json([...args, '--in-process'])]);
    expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
    expect(sockets.traffic.bytesPerStep).toBe(sockets.traffic.socketBytesPerStep);
    expect(sockets.targets.map(({ target }) => target)).toEqual(['t1', 't2']);
  },
);

test('a tag is found when it comes, and dropped when it has been silent', async () => {
  const summary = await inMemory(tagged(4, 2, 'range', { steps: 200 }, { t2: [0.25, 0.5] }), { 'tags.silence': 2 });
  const steps = rowsOf(summary, 'track.csv').flatMap(({ step, target }) => (target === 't2' ? Number(step) : []));
  expect([steps[0], steps.at(-1), steps.length]).toEqual([51, 120, 70]);
});

test('passing phones neither push a tag out nor spoil the verdict', SLOW, async () => {
  const recording = tagged(6, 1, 'rssi', { steps: 100 });
  recording.files['readings.csv'] += Array.from(
    { length: 400 },
    (_, i) => `${(2 + i * 0.1).toFixed(2)},a${i % 2},-90,phone${i}\n`,
  ).join('');
  const { targets, trusted, notices } = await inMemory(recording, { 'tags.most': 6 });
  expect(targets[0]).toMatchObject({ target: 't1', steps: 100, lost: false });
  expect([trusted, notices.join()]).toEqual([true, expect.stringContaining('more than 6 tags')]);
});

test('a recording with one tag is stored as one target', async () => {
  const summary = await inMemory(tagged(1, 1, 'range', { steps: 20 }));
  expect([summary.targets, summary.lost]).toEqual([undefined, false]);
  expect(read(summary.folder, 'estimates.csv')).not.toContain('target');
});

test('the library gives each tag’s estimates', async () => {
  const network = await createNetwork(
    { network: { grid: 2, jitter: 0 }, measurement: { model: 'range' }, filter: { name: 'lean' } },
    { tags: true },
  );
  const places = { cart: [2, 3], dog: [8, 6] };
  const readings = Object.entries(places).flatMap(([target, [x, y]]) =>
    network.sensors.map(({ id, position: [u, v] }) => ({ sensor: id, target, value: Math.hypot(x - u, y - v) })),
  );
  const { estimates } = network.step(readings);
  expect(estimates).toHaveLength(8);
  for (const {
    target,
    position: [x, y],
  } of estimates)
    expect(Math.hypot(x - places[target][0], y - places[target][1])).toBeLessThan(0.1);
  expect(() => network.step([{ sensor: 's01', value: 1 }])).toThrow('needs a target');
});

testFirstOf(['lean', 'flooding'])(
  'a tag that can be placed takes the place of one that a single sensor hears (%s)',
  async (filter) => {
    const recording = tagged(4, 1, 'range', { steps: 120, count: 5 }, { t1: [0.25, 1] });
    recording.files['readings.csv'] += Array.from(
      { length: 6 * 120 },
      (_, i) => `${(Math.floor(i / 6) * recording.step).toFixed(2)},a0,${3 + (i % 6)},thing${i % 6}\n`,
    ).join('');
    const summary = await inMemory(recording, { 'filter.name': filter, 'tags.most': 3, 'tags.silence': 5 });
    const rows = rowsOf(summary, 'track.csv');
    const own = rows.filter(({ target }) => target === 't1');
    expect([own[0].step < 50, own.at(-1).step, own.at(-1).trusted]).toEqual([true, '120', 'true']);
    expect(summary.targets.find(({ target }) => target === 't1').armse).toBeLessThan(0.5);
    expect(rows.filter(({ step }) => step === '100')).toHaveLength(3);
  },
);
