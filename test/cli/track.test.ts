import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { Pacer } from '../../src/sources/windows/pacer.js';
import { launch, MAIN, read, scratch, start } from '../support/cli.js';
import { rosterNamed } from '../support/files.js';
import { filesOf, room, tagged } from '../support/rooms.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

const recording = room(2, 'range', { steps: 40 });
const files = filesOf(recording);
const linesOf = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const shell = (script: string, cwd: string) => launch('bash', ['-c', script.replaceAll('lcdpf', `node ${MAIN}`)], cwd);

testFirstOf([
  ['lean', files],
  ['lc-dpf', files],
  ['lean', tagged(2, 2, 'range', { steps: 40 }).files],
])('piped into `track`, a recording gives the positions of `run` (%s)', async (filter, given) => {
  const cwd = scratch(given);
  const piped = await shell(`cat readings.csv | lcdpf track scenario.yaml --filter ${filter}`, cwd).ended;
  const { folder } = await run(join(cwd, 'scenario.yaml'), {
    inProcess: true,
    out: scratch(),
    set: { 'filter.name': filter },
  });
  const rows = parse(read(folder, 'estimates.csv'), { columns: true });
  expect(linesOf(piped.stdout).length * recording.count).toBe(rows.length);
  for (const { time, target, x } of linesOf(piped.stdout)) {
    const own = rows.filter((row) => Number(row.time) === time && row.target === target);
    expect(x).toBeCloseTo(own.reduce((sum, row) => sum + Number(row.x), 0) / own.length, 9);
  }
});

test('with --out it leaves a run that repeats', async () => {
  const cwd = scratch(files);
  await shell('lcdpf track scenario.yaml --filter lean --out kept < readings.csv', cwd).ended;
  expect(JSON.parse(read(cwd, 'kept/summary.json'))).toMatchObject({ steps: 40, partial: false, trusted: true });
  const again = await run(join(cwd, 'kept/scenario.yaml'), { inProcess: true, out: scratch() });
  expect(read(again.folder, 'estimates.csv')).toBe(read(cwd, 'kept/estimates.csv'));
});

test(
  'positions keep coming in a silence, lose their trust, and are found again; Ctrl-C ends it in order',
  SLOW,
  async () => {
    const cwd = scratch(files);
    const { child, ended, output, until } = start(
      ['track', 'scenario.yaml', '--filter', 'lean', '--set', 'recording.step=0.02'],
      cwd,
      'pipe',
    );
    const feed = (time) =>
      setInterval(
        () =>
          child.stdin.write(
            recording.sensors.map((sensor) => `${sensor.id},${recording.exact(sensor, time)}\n`).join(''),
          ),
        20,
      );
    const latest = () => linesOf(output.stdout).at(-1) ?? {};
    const isAt = (time) =>
      latest().trusted && Math.hypot(latest().x - recording.at(time)[0], latest().y - recording.at(time)[1]) < 0.5;
    let feeding = feed(0);
    await until(() => isAt(0), 'the target');
    clearInterval(feeding);
    const sure = latest().var_x;
    await until(() => !latest().trusted && latest().var_x > 10 * sure, 'doubt');
    feeding = feed(8);
    await until(() => isAt(8), 'the target, elsewhere');
    clearInterval(feeding);
    child.kill('SIGINT');
    expect((await ended).status).toBe(0);
  },
);

test('`play` feeds it, and `head` ends both', async () => {
  const { stdout, stderr } = await shell(
    'lcdpf play scenario.yaml --loop | lcdpf track scenario.yaml --filter lean | head -1; echo "$PIPESTATUS" >&2',
    scratch(files),
  ).ended;
  expect([linesOf(stdout).length, stderr]).toEqual([1, '0\n']);
});

describe('a stream', () => {
  /** Feeds the text a few characters at a time, as a slow line does. */
  function paced(text: string, settings = {}) {
    const skipped = new Skipped('it');
    const reader = new StreamReader({ readings: '-', step: 1, ...settings }, rosterNamed(['a', 'b'], 'range'), skipped);
    const pacer = new Pacer({ step: 1 }, rosterNamed(['a', 'b']), skipped);
    const steps = [];
    for (const reading of [
      ...text.match(/[\s\S]{1,7}/g).flatMap((piece) => reader.read(piece)),
      ...reader.read('', true),
    ]) {
      pacer.add(reading, 0);
      steps.push(...pacer.over());
    }
    const values = [...steps, ...pacer.rest()].map(({ readings }) => readings.map(({ values }) => values[0]));
    return { values, notes: skipped.notes(), findings: pacer.findings };
  }

  test('counts late, repeated, stray, half-written and unknown lines, and goes on', () => {
    const lines = [
      'time,sensor,value',
      '0,a,1',
      '0,a,1',
      'ets Jun  8',
      '1,b,2',
      '9e6,a,9',
      '2,a,',
      '2,a,3x',
      '2,c,9',
      '3,a,4',
      '3,b,6',
      '0,b,9',
      '3,b,5,3,a',
      '4,',
    ];
    const { values, notes } = paced(lines.join('\n'));
    expect(values).toEqual([[1], [2], [], [4, 6]]);
    for (const words of [
      '1 late reading that a longer recording.lateness would take, on line 12',
      '1 repeated reading',
      'stray time, on line 6',
      'unreadable line (expected a number), on line 8',
      '"c"',
      '2 lines of other text',
    ]) {
      expect(notes.join('\n')).toContain(words);
    }
  });

  test('goes on after its clock restarts', () => {
    const rows = (from) => Array.from({ length: 20 }, (_, n) => `${from + n},a,${from}\n`).join('');
    const { values, findings } = paced(rows(500) + rows(0));
    expect([values.at(-1), values.length, findings[0].kind]).toEqual([[0], 30, 'clock']);
  });

  test('reads indented JSON that arrives in pieces', () => {
    const text = [0, 1].map((time) => `${JSON.stringify({ time, sensor: 'a', value: time + 5 }, null, 2)}\n`).join('');
    expect(paced(text)).toMatchObject({ values: [[5], [6]], notes: [] });
  });
});
