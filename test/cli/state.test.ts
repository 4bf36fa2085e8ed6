import { chmodSync, cpSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { StateFile } from '../../src/results/store/state-file.js';
import { linesIn, piped, read, refused, scratch, start } from '../support/cli.js';
import { worldOf } from '../support/memory.js';
import { filesOf, room, tagged } from '../support/rooms.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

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
  expect(JSON.parse(read(cwd, 'state.json')).format).toBe(2);
});

// The files are as they were first written. Never make them again.
test('a state of format 1 still opens', async () => {
  const cwd = scratch();
  cpSync(join(import.meta.dirname, 'state-format-1'), cwd, { recursive: true });
  const [afresh, kept] = await Promise.all([[], STATE].map((args) => track(cwd, { step: 0.2 }, [0, 150], ...args)));
  expect([kept.stderr, kept.lines.map(({ trusted }) => trusted)]).toEqual(['', [true, true, true]]);
  expect(kept.lines[0].var_x).toBeLessThan(afresh.lines[0].var_x / 2);
});

test('after a long break the target is searched for, with the calibration that was learned', SLOW, async () => {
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
  const state = new StateFile(path, (message) => warnings.push(message));
  return { state, keepers: state.keepersFor(briefings, layout), warnings };
}
const MEMORY = { targets: [], offsets: [[0, { mean: 1.25, variance: 0.5 }]] };

test.each([
  ['is damaged', (text) => text.slice(0, 50), {}],
  ['is damaged', (text) => text.replace('1.25', '1.26'), {}],
  ['is damaged', (text) => '\0'.repeat(text.length), {}],
  ['is of a later release', (text) => text.replace('"format":2', '"format":3'), {}],
  ['is for other sensors', (text) => text, { 'network.spacing': 11 }],
])('a file that %s is set aside, and never overwritten', async (reason, change, settings) => {
  const folder = scratch({ 'state.json.aside-1': 'older' });
  const path = join(folder, 'state.json');
  const first = await opened(path);
  first.keepers[0].recall = () => MEMORY;
  first.state.save({});
  expect((await opened(path)).keepers[0].recall()).toEqual(MEMORY);

  const text = change(read(path));
  writeFileSync(path, text);
  const { state, keepers, warnings } = await opened(path, settings);
  state.save({});
  expect([warnings, keepers[0].recall()]).toEqual([[expect.stringContaining(reason)], undefined]);
  expect([read(`${path}.aside-1`), read(`${path}.aside-2`), readdirSync(folder).length]).toEqual(['older', text, 3]);
});

test('it is saved once a minute, and a save that fails leaves the last one', async () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const folder = scratch();
  const { state, keepers, warnings } = await opened(join(folder, 'state.json'));
  const filesAt = (ms) => {
    now.mockReturnValue(ms);
    state.saveIfDue(() => ({}));
    return readdirSync(folder);
  };
  expect([filesAt(59_000), filesAt(61_000)]).toEqual([[], ['state.json']]);
  const saved = read(folder, 'state.json');
  keepers[0].recall = () => ({ offsets: [[0, { mean: Number.NaN }]] });
  for (const ms of [130_000, 200_000]) filesAt(ms);
  expect([read(folder, 'state.json'), warnings]).toEqual([saved, [expect.stringContaining('could not be saved')]]);
  now.mockRestore();
});

test('a place that cannot hold it is refused at the start', async () => {
  await expect(opened(join(scratch(), 'missing', 'state.json'))).rejects.toThrow(/folder is missing/);
  await expect(opened(scratch())).rejects.toThrow(/not a plain file/);
});

test.each(['sensors.csv', 'scenario.yaml', 'other.json'])(
  '%s is no state file, and is refused and left alone',
  async (name) => {
    const files = { ...filesOf(room(2, 'range', { steps: 2 })), 'other.json': '{"format":1,"seed":1}' };
    const cwd = scratch(files);
    expect(await refused(['track', 'scenario.yaml', '--state', name], cwd)).toContain(`${name} is no state file`);
    expect([read(cwd, name), readdirSync(cwd).length]).toEqual([files[name], Object.keys(files).length]);
  },
);

test('the open file of release 0.1.0 becomes private, and a mode that is set later stays', async () => {
  const cwd = scratch();
  cpSync(join(import.meta.dirname, 'state-format-1'), cwd, { recursive: true });
  const modeAfter = async (mode) => {
    chmodSync(join(cwd, 'state.json'), mode);
    await track(cwd, { step: 0.2 }, [0, 150], ...STATE);
    return statSync(join(cwd, 'state.json')).mode & 0o777;
  };
  expect([await modeAfter(0o644), await modeAfter(0o640)]).toEqual([0o600, 0o640]);
});

describe('a tag that leaves', () => {
  const recording = tagged(2, 2, 'range', { steps: 200, count: 5 }, { t2: [0, 0.5] });
  const SILENCE = ['--set', 'tags.silence=2'];
  const awayLines = (lines) => lines.filter(({ away }) => away).map(({ target, trusted }) => [target, trusted]);

  test('is remembered, and better known when it is back', SLOW, async () => {
    const cwd = scratch(recording.files);
    expect(awayLines((await track(cwd, recording, [0, 200], ...STATE, ...SILENCE)).lines)).toEqual([['t2', false]]);
    const [afresh, kept] = await Promise.all([[], STATE].map((args) => track(cwd, recording, [0, 2], ...args)));
    const varianceIn = ({ lines }) => lines.find(({ target }) => target === 't2').var_x;
    expect(varianceIn(kept)).toBeLessThan(varianceIn(afresh) / 2);
  });

  test('during a restart is said to be away, once', SLOW, async () => {
    const cwd = scratch(recording.files);
    await track(cwd, recording, [90, 100], ...STATE, ...SILENCE);
    expect(awayLines((await track(cwd, recording, [101, 105], ...STATE, ...SILENCE)).lines)).toEqual([]);
    expect(awayLines((await track(cwd, recording, [106, 150], ...STATE, ...SILENCE)).lines)).toEqual([['t2', false]]);
    expect(awayLines((await track(cwd, recording, [150, 190], ...STATE, ...SILENCE)).lines)).toEqual([]);
  });

  test('is said to be away even if no reading ever comes', async () => {
    const cwd = scratch(recording.files);
    await piped(
      ['track', 'scenario.yaml', ...STATE],
      cwd,
      recording.files['readings.csv'].split('\n').slice(0, 51).join('\n'),
    );
    const { child, output, until } = start(
      ['track', 'scenario.yaml', ...STATE, '--set', 'tags.silence=0.3'],
      cwd,
      'pipe',
    );
    expect(awayLines(await until(() => output.stdout && linesIn(output.stdout), 'a line')).sort()).toEqual([
      ['t1', false],
      ['t2', false],
    ]);
    child.kill();
  });
});
