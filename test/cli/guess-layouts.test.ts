import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import type { Named } from '../../src/cli/guess/files.js';
import { guessScenario } from '../../src/cli/guess/scenario.js';
import { loadScenario, parseSetting } from '../../src/scenario/load.js';
import { rosterOf } from '../../src/scenario/plan/roster.js';
import { readRecording } from '../../src/sources/files/recording.js';
import { readSensors } from '../../src/sources/files/sensors.js';
import { refused, scratch } from '../support/cli.js';
import { firstStep, refusal } from '../support/files.js';

const PLACES = [
  [0, 0],
  [10, 0],
  [10, 8],
  [0, 8],
];
const IDS = ['a1', 'a2', 'a3', 'a4'];
const NUMBERS = ['0', '1', '2', '3'];
const TIMES = Array.from({ length: 40 }, (_, n) => n / 4);
const xAt = (time: number): number => 2 + time / 4;
const rangesAt = (time: number, far = 0): number[] =>
  PLACES.map(([x, y]) => Number(Math.hypot(far + xAt(time) - x, 3 - y).toFixed(2)));
const centimetresAt = (time: number): number[] => rangesAt(time).map((range) => Math.round(100 * range));
const lines = (lineAt: (time: number, n: number) => unknown): string => `${TIMES.flatMap(lineAt).join('\n')}\n`;
const sensorsFile = (ids = IDS): string => `sensor,x,y\n${ids.map((id, k) => `${id},${PLACES[k]}`).join('\n')}\n`;
const PLAIN = `time,sensor,range\n${lines((t) => rangesAt(t).map((range, k) => `${t},${IDS[k]},${range}`))}`;

/** The scenario for a folder of these files, and each sensor's first reading as that scenario reads it. */
function init(files: Record<string, string>, settings: string[] = [], named?: (at: (name: string) => string) => Named) {
  const folder = scratch({ 'sensors.csv': sensorsFile(), ...files });
  const file = join(folder, 'scenario.yaml');
  const flags = named?.((name) => join(folder, name)) ?? { from: [folder] };
  const { text } = guessScenario(flags, file, settings.map(parseSetting));
  writeFileSync(file, text);
  const scenario = loadScenario(file);
  const recording = readRecording(scenario, rosterOf(scenario, readSensors(scenario).sensors));
  const first = firstStep(recording).map(({ readings }) => Number(readings[0]?.[0].toFixed(2)));
  return { ...parse(text), first, steps: recording.steps, hasTruth: recording.hasTruth };
}

const RIGHT = { measurement: { model: 'range' }, first: rangesAt(0), steps: TIMES.length };

const LAYOUTS: Record<string, (ids: string[]) => string> = {
  'no header, with a tag, the truth and the anchors’ places before the range': (ids) =>
    lines((t) => rangesAt(t).map((range, k) => [t, 1, xAt(t), PLACES[k][0] + 0.5, range, ids[k]].join())),
  'no header, and blanks': (ids) => lines((t) => rangesAt(t).map((range, k) => `${t} ${ids[k]} ${range}`)),
  'no header, and words among the blanks': (ids) =>
    lines((t) => rangesAt(t).map((range, k) => `range2 ${t} ${ids[k]} e78f ${range}`)),
  'no header, under a comment': (ids) =>
    `# 1 January, lab 3\n${lines((t) => rangesAt(t).map((range, k) => [t, ids[k], 90, range].join()))}`,
  'no header, and numbered rows': (ids) =>
    lines((t, n) => rangesAt(t).map((range, k) => [4 * n + k, 1000.5 + t, ids[k], range].join())),
  'a date and a time of day': (ids) =>
    `Date,Time,Anchor,Range\n${lines((t) => rangesAt(t).map((range, k) => `2024-01-31,10:00:0${t.toFixed(2)},${ids[k]},${range}`))}`,
  'no header, and the time last': (ids) => lines((t) => rangesAt(t).map((range, k) => `${ids[k]};${range};${t}`)),
  'no header, and a column for each sensor': () => lines((t) => [t, ...rangesAt(t)].join()),
  'ids as the header': (ids) => `time,${ids}\n${lines((t) => [t, ...rangesAt(t)].join())}`,
  'numbered columns, some idle': () => `t,seq,d0,d1,d2,d3,d4\n${lines((t, n) => [t, n, ...rangesAt(t), -1].join())}`,
  'titles that end with ids': (ids) =>
    `t,${ids.toReversed().map((id) => `dist_${id}`)}\n${lines((t) => [t, ...rangesAt(t).reverse()].join())}`,
  'a list of objects in JSON': (ids) =>
    lines((ts) =>
      JSON.stringify({
        ts,
        links: rangesAt(ts)
          .map((R, k) => ({ A: ids[k], Q: 90, R }))
          .reverse(),
      }),
    ),
  'lists side by side in JSON': (ids) =>
    lines((ts) => JSON.stringify({ ts, who: ids.toReversed(), m: rangesAt(ts).reverse() })),
  'a bare list in JSON': () => lines((ts) => JSON.stringify({ ts, ranges: rangesAt(ts) })),
  'a list on a line, after a mask': () =>
    lines((t, n) => `${t} AT+RANGE=tid:3,mask:15,seq:${n},range:(${centimetresAt(t)},0,0),ancid:(0,1,2,3,-1,-1)`),
  'a list with a label of no meaning': () => lines((t) => `[${t}] tag ok m: ${rangesAt(t).join(' ')}`),
  'pairs on a line': (ids) =>
    lines(
      (t) =>
        `${t} -> ${rangesAt(t)
          .map((range, k) => `${ids[k]}=${range}`)
          .join(' ')}`,
    ),
};

test.each(Object.entries(LAYOUTS))('reads %s', (_, logOf) => {
  for (const ids of [IDS, NUMBERS])
    expect(init({ 'sensors.csv': sensorsFile(ids), log: logOf(ids) })).toMatchObject(RIGHT);
});

test('a folder may hold a file for each sensor, sensors with no header, and a README', () => {
  const files = IDS.map((id, k) => [`${id}.csv`, lines((t) => [t, xAt(t), id, rangesAt(t)[k]].join())]);
  const bare = sensorsFile().replace(/.*\n/, '');
  expect(init({ ...Object.fromEntries(files), 'sensors.csv': bare, README: 'Our data' })).toMatchObject({
    ...RIGHT,
    recording: { readings: ['a1.csv', 'a2.csv', 'a3.csv', 'a4.csv'] },
  });
});

test('files that cannot be told apart are named with flags', () => {
  const files = { 'log.csv': PLAIN, 'gt.txt': lines((t) => `${t} ${xAt(t)} 3`) };
  expect(refusal(() => init(files))).toContain('--readings FILE…, --sensors FILE and --truth FILE');
  const named = (at) => ({ readings: [at('log.csv')], sensors: at('sensors.csv'), truth: at('gt.txt') });
  expect(init(files, [], named)).toMatchObject({ ...RIGHT, hasTruth: true });
  expect(
    refusal(() => init({ 'log.json': LAYOUTS['a bare list in JSON'](IDS), 'notes.json': '{"by":"us"}' })),
  ).toContain('--readings');
});

test('a refusal gives a setting, and that is enough', () => {
  const files = { log: lines((t) => [t, ...rangesAt(t).flatMap((range) => [range, range + 0.2])].join()) };
  const [, setting] = /--set '(.*)'$/.exec(refusal(() => init(files))) ?? [];
  expect(init(files, [setting])).toMatchObject(RIGHT);
});

test('keys that are set are kept, and the rest is still guessed', () => {
  const log = `t,id,raw,fixed\n${lines((t) => centimetresAt(t).map((cm, k) => [t, IDS[k], 2 * cm, cm].join()))}`;
  expect(init({ log }, ['recording.columns.value=fixed', 'network.range=12'])).toMatchObject({
    ...RIGHT,
    network: { range: 12 },
  });
  expect(refusal(() => init({ log }, ['network.range=far']))).toContain('network.range');
});

test('the truth’s columns are asked for where it shares a file with no header', () => {
  const files = { log: lines((t) => rangesAt(t).map((range, k) => [t, IDS[k], range, xAt(t), 3].join())) };
  const named = (at) => ({ readings: [at('log')], sensors: at('sensors.csv'), truth: at('log') });
  expect(refusal(() => init(files, [], named))).toContain('recording.truthColumns');
  expect(init(files, ['recording.truthColumns={x: 4, y: 5}'], named)).toMatchObject({ ...RIGHT, hasTruth: true });
});

test('the ranges of a target far outside the field stay in metres', () => {
  const log = `time,sensor,range\n${lines((t) => rangesAt(t, 60).map((range, k) => `${t},${IDS[k]},${range}`))}`;
  expect(init({ log }).first).toEqual(rangesAt(0, 60));
});

test('a binary file is named as one', () => {
  const bytes = Array.from({ length: 2000 }, (_, i) => String.fromCharCode((i * 37) % 128)).join('');
  expect(refusal(() => init({ 'run.bag': `#ROSBAG V2.0\n${bytes}` }))).toContain('run.bag is a binary file');
});

test('a listener’s log is sent back for ranges', () => {
  expect(refusal(() => init({ log: 'dwm> POS,0,4D18,2.00,4.00,0.39,47,x01\n' }))).toContain('run `lec` on the tag');
});

test('the target is in space only if there are elevations and its true height varies', () => {
  const log = `time,sensor,azimuth,elevation\n${lines((t) => IDS.map((id) => `${t},${id},${t / 9},0.1`))}`;
  const truth = (climb: number): string => `time,x,y,z\n${lines((t) => `${t},${xAt(t)},3,${1 + climb * t}`)}`;
  const dimensions = (log: string, climb: number) => init({ log, 'truth.csv': truth(climb) }).dimensions;
  expect([dimensions(log, 0.3), dimensions(log, 0.01), dimensions(PLAIN, 0.3)]).toEqual([3, undefined, undefined]);
});

test.each(['time,range\n', ''])(
  'a file for each sensor may name it in its own name alone, under the header %j',
  (header) => {
    const files = IDS.map((id, k) => [`${id}.csv`, header + lines((t) => `${t},${rangesAt(t)[k]}`)]);
    const named = (at) => ({ sensors: at('sensors.csv'), readings: files.map(([name]) => at(name)) });
    expect(init(Object.fromEntries(files), [], named)).toMatchObject(RIGHT);
  },
);

test('a lone file that happens to be named after a sensor is not taken as that sensor’s', () => {
  const folder = scratch({ 'a1.csv': PLAIN.replace('sensor,range', 'anchor,value'), 'sensors.csv': sensorsFile() });
  const scenario = loadScenario({
    network: { sensors: join(folder, 'sensors.csv') },
    measurement: { model: 'range' },
    recording: { readings: join(folder, 'a1.csv') },
  });
  const roster = rosterOf(scenario, readSensors(scenario).sensors);
  expect(refusal(() => readRecording(scenario, roster))).toContain('no column is named "sensor"');
});

test.each(['\t', ', ', ';'])('titles of several words are read whole, with %j between them', (separator) => {
  const titles = ['Local Time', 'System Time', ...IDS.map((_, k) => `Distance ${k + 1}`)];
  const rows = lines((t) => [t, 1_750_000_000 + t, ...rangesAt(t)].join(separator));
  expect(init({ 'log.txt': `${titles.join(separator)}\n${rows}` })).toMatchObject(RIGHT);
});

test.each([
  ['timestamp_ns', 1e9],
  ['timeUs', 1e6],
  ['Time (ns)', 1e9],
  ['', 1],
])('a time whose title is %j is read as that says', (title, perSecond) => {
  const rows = lines((t) => rangesAt(t).map((range, k) => `${(5000 + t) * perSecond},${IDS[k]},${range}`));
  const named = (at) => ({ sensors: at('sensors.csv'), readings: [at('log.csv')] });
  expect(init({ 'log.csv': `${title},anchor,range\n${rows}` }, [], named)).toMatchObject({
    ...RIGHT,
    recording: { step: 0.25 },
  });
});

test('a file with no clock is refused', () => {
  const rows = lines((t, n) => rangesAt(t).map((range, k) => `${((4 * n + k) ** 2 * 7919) % 1013},${IDS[k]},${range}`));
  expect(refusal(() => init({ 'log.csv': `quality,anchor,range\n${rows}` }))).toContain('cannot tell which parts');
});

test.each([
  ['every reading is the same', () => 3],
  ['the readings are too few to fix a position', (range, k) => (k === 0 ? range : '')],
])('a scenario is shown, and not written, if %s', async (problem, spoil) => {
  const rows = Array.from({ length: 100 }, (_, n) =>
    rangesAt(n / 4).map((range, k) => `${n},${IDS[k]},${spoil(range, k)}\n`),
  );
  const cwd = scratch({ 'sensors.csv': sensorsFile(), 'log.csv': `time,sensor,range\n${rows.flat().join('')}` });
  expect(await refused(['init', '--from', '.'], cwd)).toMatch(new RegExp(`${problem}[^]*model: range`));
  expect(existsSync(join(cwd, 'scenario.yaml'))).toBe(false);
});
