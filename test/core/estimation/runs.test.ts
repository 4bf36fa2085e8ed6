import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { json, lcdpf, read, scratch } from '../../support/cli.js';
import { examine, track } from '../../support/memory.js';
import { filesOf, MISHAPS, room, saved } from '../../support/rooms.js';
import { testFirstOf } from '../../support/tiers.js';

const rowsOf = (...path: string[]) => parse(read(...path), { columns: true });
const inMemory = (file, set = {}) =>
  run(file, { inProcess: true, out: scratch(), set: { 'filter.name': 'lean', ...set } });

testFirstOf(['lean', 'lc-dpf', 'flooding'])('%s learns the same bits over sockets and in memory', async (filter) => {
  const recording = room(7, 'range', { count: 6, steps: 45 });
  MISHAPS.swapped(recording);
  const args = ['run', saved(recording, scratch()), '--filter', filter];
  const [sockets, memory] = await Promise.all([json(args), json([...args, '--in-process'])]);
  for (const file of ['estimates.csv', 'track.csv', 'calibration.csv'])
    expect(read(sockets.folder, file)).toBe(read(memory.folder, file));
  expect(sockets.traffic.realsPerStep).toBe(memory.traffic.realsPerStep);
  expect(sockets.findings).toEqual(memory.findings);
});

test('a file that is cut gives the same estimates up to the cut', async () => {
  const recording = room(8, 'rssi', { steps: 80 });
  const cut = { ...recording, rows: recording.rows.slice(0, 50 * recording.count) };
  const [whole, part] = [await examine(recording), await examine(cut)];
  const positions = ({ steps }) => steps.slice(0, 50).map(({ reports }) => reports.map(({ position }) => position));
  expect(part.steps).toHaveLength(50);
  expect(positions(part)).toEqual(positions(whole));
});

describe('a run that learns', async () => {
  const recording = room(9, 'range', { keys: { bias: 0.35 }, sigma: 0.05 });
  const file = saved(recording, scratch());
  const first = await inMemory(file);

  test('finds the calibration, and holds it when it is given back', async () => {
    for (const { bias, scale, sigma } of rowsOf(first.folder, 'calibration.csv')) {
      expect(Math.abs(+bias + (scale - 1) * (recording.width / 2) - 0.35)).toBeLessThan(0.1);
      expect(Math.abs(sigma / 0.05 - 1)).toBeLessThan(0.5);
    }
    const second = await inMemory(file, { 'network.sensors': join(first.folder, 'calibration.csv') });
    expect(read(second.folder, 'calibration.csv')).toBe(read(first.folder, 'calibration.csv'));
    expect(second.armse).toBeLessThan(1.5 * recording.sigma);
  });

  test('is repeated by its own scenario', async () => {
    expect(read(first.folder, 'scenario.yaml')).not.toMatch(/bias|outliers/);
    expect(read((await inMemory(join(first.folder, 'scenario.yaml'))).folder, 'estimates.csv')).toBe(
      read(first.folder, 'estimates.csv'),
    );
  });

  test('has a smoothed track, whose error is the one that it reports', () => {
    const rows = rowsOf(first.folder, 'track.csv');
    const squares = rows.map(({ time, x, y }) => (x - recording.at(+time)[0]) ** 2 + (y - recording.at(+time)[1]) ** 2);
    expect(rows.map(({ step }) => +step)).toEqual(Array.from({ length: 300 }, (_, n) => n + 1));
    expect(Math.sqrt(squares.reduce((a, b) => a + b) / 300)).toBeCloseTo(first.armseSmoothed, 2);
    expect(first.armseSmoothed).toBeLessThan(first.armse);
  });

  test('learns nothing with `learn: false`', async () => {
    const held = await inMemory(file, { learn: false });
    expect(held.learned).toEqual({});
    expect(held.armse).toBeGreaterThan(1.5 * first.armse);
  });
});

test('motion.model auto is as good as being told the motion', async () => {
  const lean = { 'filter.name': 'lean', 'consensus.method': 'tree' };
  const told = await track({ ...lean, 'motion.model': 'constant-velocity', 'motion.sigma': Math.sqrt(0.0033) });
  expect((await track({ ...lean, 'motion.model': 'auto' })).armse).toBeLessThan(1.1 * told.armse);
});

test('sensors in degrees give a track in degrees, and a calibration that keeps the origin', async () => {
  const recording = room(10, 'range', { steps: 40 });
  const degrees = (x, y) => [48 + y / 111_190, 11 + x / 74_625];
  const cwd = scratch({
    ...filesOf(recording),
    'sensors.csv': `sensor,lat,lon\n${recording.sensors
      .toReversed()
      .map(({ id, x, y }) => [id, ...degrees(x, y)])
      .join('\n')}`,
    'truth.csv': `time,lat,lon\n${recording.truth.map(([time, x, y]) => [time, ...degrees(x, y)]).join('\n')}`,
  });
  const { folder, armse } = await inMemory(join(cwd, 'scenario.yaml'));
  expect(armse).toBeLessThan(2 * recording.sigma);
  for (const file of ['track.csv', 'estimates.csv']) {
    const { time, lat, lon } = rowsOf(folder, file).at(-1);
    const [trueLat, trueLon] = degrees(...recording.at(+time));
    expect(111_190 * Math.hypot(lat - trueLat, lon - trueLon)).toBeLessThan(1);
  }
  expect(rowsOf(folder, 'calibration.csv')[0].sensor).toBe(recording.sensors.at(-1).id);
});

describe('`init --from`', () => {
  const recording = room(12, 'range', { steps: 60 });
  const { rows } = recording;
  const clock = (time) => new Date(36e6 + 1000 * time).toISOString().slice(11, 23);
  const LOGS = {
    'CSV in millimetres and milliseconds': `millis;anchor;dist\n${rows.map((row) => [Math.round(1000 * row.time), row.sensor, Math.round(1000 * row.value)].join(';')).join('\n')}`,
    'CSV with no header': rows.map(({ time, sensor, value }) => [time, sensor, value]).join('\n'),
    JSON: rows
      .map(({ time, sensor, value }) => JSON.stringify({ seq: 1, ts: time, from: { id: sensor }, range: value }))
      .join('\n'),
    'a serial monitor': rows
      .map(
        ({ time, sensor, value }) => `${clock(time)} -> from: ${sensor}\t Range: ${value.toFixed(2)} m\t RX: -61 dBm`,
      )
      .join('\n'),
  };
  testFirstOf(Object.entries(LOGS))('writes a scenario that tracks %s', async (_, log) => {
    const cwd = scratch({ 'anchors.csv': filesOf(recording)['sensors.csv'], 'tag.log': log });
    expect((await lcdpf(['init', '--from', 'tag.log', 'anchors.csv'], cwd)).stderr).toBe('');
    expect(read(cwd, 'scenario.yaml')).toMatch(/model: range # guessed/);
    const { folder, trusted } = await inMemory(join(cwd, 'scenario.yaml'));
    const { x, y } = rowsOf(folder, 'track.csv').at(-1);
    const [u, v] = recording.at(recording.seconds);
    expect([trusted, Math.hypot(x - u, y - v) < 0.5]).toEqual([true, true]);
  });

  test('lists the sensors that need a position', async () => {
    const cwd = scratch({ 'r.csv': filesOf(recording)['readings.csv'] });
    await lcdpf(['init', '--from', 'r.csv'], cwd);
    expect(read(cwd, 'sensors.csv')).toMatch(/^sensor,x,y\na0,,\na1,,\n/);
  });
});
