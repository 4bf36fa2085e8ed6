// `track` on input that does not come at its own pace.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { launch, linesIn, MAIN, piped, read, scratch, start } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

const recording = room(2, 'range', { steps: 100, count: 4 });
const files = filesOf(recording);
const [header, ...rows] = files['readings.csv'].trim().split('\n');
const untimedAt = (time) =>
  recording.sensors
    .map((sensor) => `${sensor.id},${recording.exact(sensor, time) + 0.03 * recording.random.normal()}\n`)
    .join('');
const rowsIn = (cwd, name) => read(cwd, 'kept', name).trim().split('\n').length - 1;

/** Feeds lines with no time, of the place that the target has at `time()`. */
function feeding(child, time = () => 0) {
  const timer = setInterval(() => child.stdin.write(untimedAt(time())), 100);
  onTestFinished(() => clearInterval(timer));
}

test('readings that come in batches are all used and kept', SLOW, async () => {
  const cwd = scratch(files);
  const batchOf = (row) => `${Math.floor(Number.parseFloat(row))} ${row.split(',')[1]}`;
  const batched = rows.toSorted((a, b) => batchOf(a).localeCompare(batchOf(b)));
  const [sorted, { lines }] = await Promise.all([
    piped(['track', 'scenario.yaml', '--out', 'sorted'], cwd, files['readings.csv']),
    piped(['track', 'scenario.yaml', '--out', 'kept'], cwd, [header, ...batched, ''].join('\n')),
  ]);
  expect([lines, rowsIn(cwd, 'readings.csv')]).toEqual([sorted.lines, rows.length]);
});

test('while most readings are too late no step is trusted, a finding says so, and they are kept', async () => {
  const cwd = scratch(files);
  const stale = (row) => Array.from({ length: 3 }, (_, n) => `0.0${n}1,${row.split(',')[1]},1`);
  const text = [header, ...rows.flatMap((row, n) => (n < 160 ? row : [row, ...stale(row)])), ''].join('\n');
  const { lines, stderr } = await piped(
    ['track', 'scenario.yaml', '--out', 'kept', '--set', 'recording.lateness=0.05'],
    cwd,
    text,
  );
  expect([lines[35].trusted, lines.slice(45).some(({ trusted }) => trusted)]).toEqual([true, false]);
  expect(stderr).toContain('Finding (clock): Most readings were dropped');
  expect(rowsIn(cwd, 'readings.csv') + rowsIn(cwd, 'dropped.csv')).toBe(text.split('\n').length - 2);
});

const BY_DATA = ['track', 'scenario.yaml', '--pace', 'data'];

test('at the pace of the data a pause ends no step, and the first reading of a later step does', async () => {
  const { child, output, until, ended } = start([...BY_DATA, '--set', 'recording.step=0.1'], scratch(files), 'pipe');
  const at = (time) => untimedAt(time).replace(/^(?=.)/gm, `${time},`);
  child.stdin.write(`${header}\n${at(0)}${at(0.15)}`);
  await until(() => linesIn(output.stdout).length === 1, 'the first step');
  await sleep(600);
  expect(linesIn(output.stdout)).toHaveLength(1);
  child.stdin.end(at(0.16) + at(0.25));
  const { stdout, stderr } = await ended;
  expect([linesIn(stdout).length, stderr]).toEqual([3, expect.not.stringContaining('Warning')]);
});

test('at the pace of the data, steps are not trusted while most readings come too late', async () => {
  const stale = (row) => Array.from({ length: 3 }, () => `0.01,${row.split(',')[1]},1`);
  const text = [header, ...rows.flatMap((row, n) => (n < 160 ? row : [row, ...stale(row)])), ''].join('\n');
  const { lines } = await piped(BY_DATA, scratch(files), text);
  expect([lines[35].trusted, lines.slice(45).some(({ trusted }) => trusted)]).toEqual([true, false]);
});

test('a saved log with no times gives no trusted position', async () => {
  const text = Array.from({ length: 100 }, (_, n) => untimedAt(n / 10)).join('');
  const { lines, stderr } = await piped(['track', 'scenario.yaml'], scratch(files), text);
  expect([lines.length > 0, lines.some(({ trusted }) => trusted)]).toEqual([true, false]);
  expect(stderr).toContain('backlog');
});

test('a stream of which no line gives a reading ends with status 2', async () => {
  const { status, stderr } = await piped(['track', 'scenario.yaml'], scratch(files), 'time,sensor,value\n0,nobody,1\n');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/"nobody".*no line of the input gave a reading/s)]);
});

test('lines that waited while it was suspended give no trusted position elsewhere', SLOW, async () => {
  const { child, output, until } = start(['track', 'scenario.yaml'], scratch(files), 'pipe');
  const lines = () => linesIn(output.stdout);
  feeding(child);
  await until(() => lines().filter(({ trusted }) => trusted).length > 10, 'the track');
  child.kill('SIGSTOP');
  await sleep(3000);
  const resumed = Date.now() / 1000;
  child.kill('SIGCONT');
  const first = await until(() => lines().find(({ time, age }) => time > resumed - 0.1 && age < 0.2), 'a reading');
  expect(first.trusted).toBe(false);
  await until(() => lines().at(-1).trusted, 'the track again');
});

testFirstOf([3600, -3600])('times follow the system’s clock when it is set by %d s', async (seconds) => {
  const clock = `let by=0;const{now}=Date;Date.now=()=>now()+by;process.on("SIGUSR2",()=>by=${1000 * seconds})`;
  const args = ['--import', `data:text/javascript,${clock}`, MAIN, 'track', 'scenario.yaml'];
  const { child, output, until } = launch(process.execPath, args, scratch(files), {}, 'pipe');
  const latest = () => linesIn(output.stdout).at(-1) ?? {};
  feeding(child);
  await until(() => latest().trusted, 'the track');
  child.kill('SIGUSR2');
  await until(() => latest().trusted && Math.abs(latest().time - Date.now() / 1000 - seconds) < 2, 'the new time', 30);
  expect(linesIn(output.stdout).length).toBeLessThan(1000);
  await until(() => output.stderr.includes('Finding (clock)'), 'a finding');
});

test('it says how far behind it is, and when it has caught up', SLOW, async () => {
  const slow = `export function logLikelihood() {
    for (const end = performance.now() + (globalThis.isDone ? 0 : 0.05); performance.now() < end; );
    return 0;
  }
  process.on('SIGUSR2', () => { globalThis.isDone = true; });`;
  const cwd = scratch({ ...files, 'slow.mjs': slow });
  const args = ['track', 'scenario.yaml', '--filter', 'lc-dpf', '--set', 'measurement.model=./slow.mjs'];
  const { child, output, until } = start(args, cwd, 'pipe');
  const timer = setInterval(() => child.stdin.write(untimedAt(0).replace(/^(?=.)/gm, `${Date.now() / 1000},`)), 20);
  onTestFinished(() => clearInterval(timer));
  await until(() => /positions are \d+ s behind/.test(output.stderr), 'the warning');
  child.kill('SIGUSR2');
  await until(() => output.stderr.includes('caught up'), 'the end of that');
});
