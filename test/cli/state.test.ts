import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { StateFile } from '../../src/store/state-file.js';
import { read, scratch, start } from '../support/cli.js';
import { worldOf } from '../support/memory.js';
import { filesOf, room, tagged } from '../support/rooms.js';
import { testFirstOf } from '../support/tiers.js';

/** Pipes the readings of these steps into `track`. */
async function track(cwd, { step }, [from, until], ...args) {
  const [header, ...rows] = read(cwd, 'readings.csv').trim().split('\n');
  const isDue = (row) => Number.parseFloat(row) >= from * step - 1e-6 && Number.parseFloat(row) < until * step - 1e-6;
  const { child, ended } = start(['track', 'scenario.yaml', '--filter', 'lean', ...args], cwd, 'pipe');
  child.stdin.end([header, ...rows.filter(isDue), ''].join('\n'));
  const { stdout, stderr } = await ended;
  return { stderr, lines: stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : [])) };
}
const STATE = ['--state', 'state.json'];
const apart = (lines, others) =>
  Math.max(
    ...lines.map(({ x, y }, n) => Math.hypot(x - others.at(n - lines.length).x, y - others.at(n - lines.length).y)),
  );

testFirstOf([
  ['lean', room(3, 'rssi', { steps: 150 })],
  ['cpf', room(2, 'range', { steps: 150, count: 5 })],
  ['lean', tagged(2, 2, 'range', { steps: 150, count: 5 })],
])('%s goes on after a restart as if there had been none', async (name, recording) => {
  const cwd = scratch(recording.files ?? filesOf(recording));
  const part = (span, ...args) => track(cwd, recording, span, '--filter', name, ...args);
  const [whole, afresh] = await Promise.all([part([0, 138]), part([128, 138]), part([0, 128], ...STATE)]);
  const { lines, stderr } = await part([128, 138], ...STATE);
  expect([stderr, lines.length, lines.every(({ trusted }) => trusted)]).toEqual(['', afresh.lines.length, true]);
  expect(apart(lines, whole.lines)).toBeLessThan(apart(afresh.lines, whole.lines) / 4);
  expect(JSON.parse(read(cwd, 'state.json')).format).toBe(1);
});

// The files are as they were first written. Never make them again.
test('a state of format 1 still opens', async () => {
  const cwd = scratch();
  cpSync(join(import.meta.dirname, 'state-format-1'), cwd, { recursive: true });
  const [afresh, kept] = await Promise.all([[], STATE].map((args) => track(cwd, { step: 0.2 }, [0, 150], ...args)));
  expect([kept.stderr, kept.lines.map(({ trusted }) => trusted)]).toEqual(['', [true, true, true]]);
  expect(kept.lines[0].var_x).toBeLessThan(afresh.lines[0].var_x / 2);
});

test('after a long break the target is searched for, with the calibration that was learned', async () => {
  const recording = room(2, 'range', { steps: 260, count: 5, sigma: 0.03, keys: { bias: 0.8 } });
  const cwd = scratch(filesOf(recording));
  await track(cwd, recording, [0, 200], ...STATE);
  const [afresh, kept] = await Promise.all([[], STATE].map((args) => track(cwd, recording, [255, 258], ...args)));
  const [{ time, x, y, var_x }] = kept.lines;
  expect(Math.hypot(x - recording.at(time)[0], y - recording.at(time)[1])).toBeLessThan(0.15);
  expect(var_x).toBeLessThan(afresh.lines[0].var_x / 2);
});

async function opened(path, settings = {}) {
  const { briefings, layout } = await worldOf({ 'network.grid': 2, ...settings });
  const warnings: string[] = [];
  return { state: new StateFile(path, briefings, layout, (message) => warnings.push(message)), warnings };
}
const MEMORY = { targets: [], offsets: [[0, { mean: 1.25, variance: 0.5 }]] };

test.each([
  ['is damaged', (text) => text.slice(0, 50), {}],
  ['is damaged', (text) => text.replace('1.25', '1.26'), {}],
  ['is damaged', () => 'null', {}],
  ['is of a later release', (text) => text.replace('"format":1', '"format":2'), {}],
  ['is for other sensors', (text) => text, { 'network.spacing': 11 }],
])('a file that %s is set aside, and never overwritten', async (reason, change, settings) => {
  const folder = scratch({ 'state.json.aside-1': 'older' });
  const path = join(folder, 'state.json');
  const first = await opened(path);
  first.state.keepers[0].recall = () => MEMORY;
  first.state.save();
  expect((await opened(path)).state.keepers[0].recall()).toEqual(MEMORY);

  const text = change(read(path));
  writeFileSync(path, text);
  const { state, warnings } = await opened(path, settings);
  state.save();
  expect([warnings, state.keepers[0].recall()]).toEqual([[expect.stringContaining(reason)], undefined]);
  expect([read(`${path}.aside-1`), read(`${path}.aside-2`), readdirSync(folder).length]).toEqual(['older', text, 3]);
});

test('it is saved once a minute, and a save that fails leaves the last one', async () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const folder = scratch();
  const { state, warnings } = await opened(join(folder, 'state.json'));
  const filesAt = (ms) => {
    now.mockReturnValue(ms);
    state.saveIfDue();
    return readdirSync(folder);
  };
  expect([filesAt(59_000), filesAt(61_000)]).toEqual([[], ['state.json']]);
  const saved = read(folder, 'state.json');
  state.keepers[0].recall = () => ({ offsets: [[0, { mean: Number.NaN }]] });
  for (const ms of [130_000, 200_000]) filesAt(ms);
  expect([read(folder, 'state.json'), warnings]).toEqual([saved, [expect.stringContaining('could not be saved')]]);
  now.mockRestore();
});

test('a place that cannot hold it is refused at the start', async () => {
  await expect(opened(join(scratch(), 'missing', 'state.json'))).rejects.toThrow(/folder is missing/);
  await expect(opened(scratch())).rejects.toThrow(/not a plain file/);
});
