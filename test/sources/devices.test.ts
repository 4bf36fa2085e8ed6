import { describe, expect, test } from 'vitest';
import { toDegrees, toMetres } from '../../src/core/math/globe.js';
import { loadScenario } from '../../src/scenario/load.js';
import { readSensors } from '../../src/sources/files/sensors.js';
import { csvLine } from '../../src/text/csv.js';
import { allReadings, recordingOf, refusal, save } from '../support/files.js';

const HEADER = 'time,sensor,value\n';
/** Sensor a reads 1.5 and then 3, and b reads 2. */
const THREE = [
  [[[1.5]], [[2]]],
  [[[3]], []],
];
const BOOT = 'ets Jun  8 2016 00:22:57\nclk_drv:0x00,q_drv:0x00,d_drv:0x00,cs0_drv:0x00\nentry 0x400805e4\n';
const ITEMS = [
  { ts: 0, anchor: { id: 'a' }, range: 1.5 },
  { ts: 0.5, anchor: { id: 'b' }, range: '2' },
  { ts: 1, anchor: { id: 'a' }, range: 3 },
];
const NESTED = { columns: { time: 'ts', sensor: 'anchor.id', value: 'range' } };
const PATTERN = { pattern: '(?<time>[\\d:.]+) -> from: (?<sensor>\\w+)\\s+Range: (?<value>\\S+ c?m)' };
const room = (time, id, rssi, device = 'phone') =>
  `${time} espresense/devices/${device}/${id} {"id":"${device}","rssi":${rssi}}\n`;

const LOGS = {
  'CSV with units': [`${HEADER}0,a,150 cm\n0.5,b,2m\n${BOOT}1,a,3000mm\n1,b,unavailable\n1,b,unknown\n`, {}],
  'JSON lines': [`${BOOT}${ITEMS.map((item) => JSON.stringify(item)).join('\n')}\n{"ts": 2, "anch`, NESTED],
  'a JSON array': [JSON.stringify(ITEMS), NESTED],
  'an indented array': [JSON.stringify(ITEMS, null, 2), NESTED],
  'an array that was cut off': [JSON.stringify([...ITEMS, ITEMS[0]], null, 2).slice(0, -20), NESTED],
  'indented objects': [ITEMS.map((item) => JSON.stringify(item, null, 2)).join('\n'), NESTED],
  'a list in each JSON line': [
    '{"ts":0,"links":[{"A":"a","R":"1.5"},{"A":"b","R":2}]}\n{"ts":0.5,"links":[]}\n{"ts":1,"links":[{"A":"a","R":3}]}\n',
    { columns: { time: 'ts', sensor: 'links.A', value: 'links.R' } },
  ],
  'a list within a list': [
    '{"all":[{"ts":0,"to":[{"A":"a","R":1.5},{"A":"b","R":2}]},{"ts":1,"to":[{"A":"a","R":3}]}]}\n',
    { columns: { time: 'all.ts', sensor: 'all.to.A', value: 'all.to.R' } },
  ],
  'lists side by side': [
    '{"time":0,"ids":["a","b"],"m":[1.5,2]}\n{"time":1,"ids":["a","b"],"m":[3]}\n',
    { columns: { sensor: 'ids', value: 'm' } },
  ],
  'items by their number': [
    '{"time":0,"m":[1.5,2]}\n{"time":1,"m":[3]}\n',
    { columns: { sensors: { a: 'm.0', b: 'm.1' } } },
  ],
  'a serial monitor': [
    `${BOOT}10:00:00.0 -> from: a\t Range: 1.5 m\n10:00:00.5 -> \x1b[32mfrom: b Range: 200 cm\x1b[0m\n10:00:01.0 -> from: a Range: 3 m\n`,
    PATTERN,
  ],
  'all ranges on one line': [
    `${BOOT}0 mask:03,range:(150,200)\n1 mask:01,range:(300,)\n`,
    {
      pattern: '^(?<time>\\S+) .*range:\\((?<a>\\d*),(?<b>\\d*)',
      columns: { sensors: 'header' },
      units: { value: 'cm' },
    },
  ],
  OpenMQTTGateway: [
    [
      '0 home/a/BTtoMQTT/C0FFEE112233 {"id":"C0:FF:EE:11:22:33","rssi":1.5,"txpower":-59}',
      '0.2 home/a/SYStoMQTT {"uptime":5,"rssi":-40}',
      '0.3 home/a/BTtoMQTT {"interval":100,"minrssi":-100}',
      '0.5 my/own/base/b/BTtoMQTT/C0FFEE112233 {"rssi":2}',
      '1 home/a/BTtoMQTT/C0FFEE112233 {"rssi":3}\n',
    ].join('\n'),
    { format: 'openmqttgateway' },
  ],
  ESPresense: [
    `0 espresense/rooms/a/status online\n${room(0, 'a', 1.5)}${room(0.5, 'b', 2)}${room(1, 'a', 3)}`,
    { format: 'espresense' },
  ],
  'DWM1001 lec': [
    'dwm> lec\nDIST,2,AN0,000A,0.00,0.00,0.00,1.50,AN1,000B,4.00,0.00,0.00,2.00,POS,1.0,2.0,0.0,50\nDIST,2,AN0,000A,0.00,0.00,0.00,3.00,AN1,000B,4.00,0.00,0.00,2.1',
    { format: 'dwm1001' },
  ],
  'DWM1001 les with times': [
    '[10:00:00.100] 000A[0.00,0.00,0.00]=1.50 000B[4.00,0.00,0.00]=2.00 le_us=2576 est[2.57,1.98,1.68,100]\n[10:00:01.200] 000A[0.00,0.00,0.00]=3.00\n',
    { format: 'dwm1001' },
  ],
};
const SAVED = {
  'as it is': (text) => text,
  'from Notepad': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  'from PowerShell': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'with empty lines': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
};

describe.each(Object.entries(LOGS))('%s', (name, [text, settings]) => {
  test.each(Object.entries(SAVED))('is read %s', (_, saved) => {
    const ids = name.startsWith('DWM') ? ['000A', '000B'] : undefined;
    expect(allReadings(recordingOf(saved(text), settings, ids))).toEqual(THREE);
  });
});

test('boot messages are counted', () => {
  expect(recordingOf(LOGS['CSV with units'][0]).notes.join()).toContain(
    'skipped 3 lines of other text, first on line 4',
  );
});

test('a lone quote swallows no row, and a cell may still span lines', () => {
  const notes = { 20: '"', 120: '"', 130: '"two\nlines"', 140: '5" off' };
  const rows = Array.from({ length: 150 }, (_, n) => `${n},a,${n},${notes[n] ?? ''}\n`);
  const recording = recordingOf(`time,sensor,value,note\n# restarted, "gateway" was down\n${rows.join('')}`, {}, ['a']);
  expect(allReadings(recording).flat(3)).toEqual([...rows.keys()]);
  expect(recording.notes).toEqual([]);
});

test.each(['2nd try, by the door', '12,5 cm', '1,b,2,ok', '3\n4,5,6'])('a quoted cell may go on with %j', (line) => {
  const recording = recordingOf(`time,sensor,value,note\n0,a,1.5,"moved\n${line}"\n0.5,b,2,\n1,a,3,\n`);
  expect([allReadings(recording), recording.notes]).toEqual([THREE, []]);
});

test('a DWM1001 line that goes on after a break is skipped', () => {
  const garbled = 'DIST,2,AN0,000A,0.00,0.00,0.00,9.00,AN1,000B,4.00,0,AN1,000B,0.00,0.00,0.00,0.00';
  const recording = recordingOf(`${LOGS['DWM1001 lec'][0]}\n${garbled}`, { format: 'dwm1001' }, ['000A', '000B']);
  expect([allReadings(recording), recording.notes.join()]).toEqual([
    THREE,
    expect.stringContaining('2 lines of other'),
  ]);
});

test('so is one that has lost a digit of a position', () => {
  const line = (x) => `DIST,2,AN0,000A,0.00,0.00,0.00,1.50,AN1,000B,${x},0.00,0.00,2.00\n`;
  const readings = save('tag.log', line('4.00') + line('14.00').repeat(4));
  const { sensors } = readSensors(loadScenario({ recording: { readings, format: 'dwm1001' } }));
  expect(sensors[1].position).toEqual([14, 0, 0]);
});

test('a compass points north at 0 and east at 90', () => {
  const read = allReadings(recordingOf(`${HEADER}0,a,0\n1,a,90°\n2,a,225`, { units: { value: 'compass' } })).flat(3);
  for (const [i, turns] of [1 / 4, 0, -3 / 8].entries()) expect(read[i]).toBeCloseTo(2 * Math.PI * turns, 12);
});

describe('a clock', () => {
  const rows = (from, value = 1) => Array.from({ length: 30 }, (_, n) => `${from + n},a,${value}\n`).join('');

  test('that restarts is refused, with the line', () => {
    expect(refusal(() => recordingOf(HEADER + rows(5) + rows(0, 2)))).toMatch(
      /line 32: the time goes back from 34 to 0 s/,
    );
  });

  test('that goes back to before the start gets a finding, and pieces of a log that overlap get none', () => {
    expect(recordingOf(HEADER + rows(100) + rows(0)).findings).toMatchObject([{ kind: 'clock' }]);
    expect(recordingOf(HEADER + rows(0) + rows(10)).findings).toEqual([]);
  });
});

test('ESPresense without times says how to record them', () => {
  expect(refusal(() => recordingOf(room('', 'a', -60), { format: 'espresense' }))).toContain("-F '%U %t %p'");
});

test('a pattern without its groups is refused', () => {
  expect(refusal(() => recordingOf('', { pattern: '(?<time>\\d+' }))).toMatch(/recording.pattern.*regular expression/);
});

test('a DWM1001 log gives its anchors, unless one moves', () => {
  const anchorsOf = (text) =>
    readSensors(loadScenario({ recording: { readings: save('tag.log', text), format: 'dwm1001' } })).sensors;
  const [log] = LOGS['DWM1001 lec'];
  expect(anchorsOf(log)).toMatchObject([
    { id: '000A', position: [0, 0, 0] },
    { id: '000B', position: [4, 0, 0] },
  ]);
  expect(refusal(() => anchorsOf(`${log}\nDIST,1,AN0,000B,5.00,0.00,0.00,1.00`))).toContain(
    'line 4: 000B is not where line 2 has it',
  );
});

test('degrees become metres east and north, across the date line too, and come back', () => {
  const sensors = save('sensors.csv', 'sensor,Latitude,Longitude\na,0,179.9995\nb,0,-179.9995\nc,0.001,179.9995\n');
  const {
    sensors: [, b, c],
    globe,
  } = readSensors(loadScenario({ network: { sensors } }));
  // A thousandth of a degree on the equator, and along the meridian there.
  expect(b.position[0]).toBeCloseTo(111.3195, 3);
  expect(c.position[1]).toBeCloseTo(110.5743, 3);
  expect(toDegrees(globe, toMetres(globe, [0.01, -179.99]))).toEqual([0.01, -179.99]);
});

describe('a pattern with nested repeats', () => {
  const pattern = '(?<time>[\\d.]+) (?<sensor>(\\w+ ?)+): (?<value>\\S+)';
  const log = '0 a: 1.5\n0.2 rst cause 4 boot mode 3 watchdog reset while loading from flash\n0.5 b: 2\n1 a: 3';

  test('skips a line that nearly matches', () => {
    expect(allReadings(recordingOf(log, { pattern }))).toEqual(THREE);
  });

  test('is refused where its time cannot be bounded', () => {
    expect(refusal(() => recordingOf(log, { pattern: `${pattern}\\1` }))).toMatch(/recording.pattern.*for ever/);
  });
});

test('ids that we guard from a spreadsheet with an apostrophe are read back', () => {
  const ids = ['-1', '@door', "'tis", '=a'];
  const sensors = save('sensors.csv', `sensor,x,y\n${ids.map((id, i) => csvLine([id, i, 0])).join('')}`);
  expect(readSensors(loadScenario({ network: { sensors } })).sensors.map(({ id }) => id)).toEqual(ids);
  const readings = HEADER + ids.map((id, i) => csvLine([0, id, i])).join('');
  expect(allReadings(recordingOf(readings, {}, ids)).flat(3)).toEqual([0, 1, 2, 3]);
});

test('a room matches its slug in an ESPresense topic, and nowhere else', () => {
  const rooms = ['Living Room', "Kid's room"];
  const log = room(0, 'living_room', -60) + room(0, 'kid_s_room', -70);
  expect(allReadings(recordingOf(log, { format: 'espresense' }, rooms))).toEqual([[[[-60]], [[-70]]]]);
  expect(refusal(() => recordingOf(`${HEADER}0,living_room,1`, {}, rooms))).toContain('unknown sensor');
});

test('a DWM1001 log of positions alone says how to get ranges', () => {
  const log = 'dwm> POS,0,4D18,2.00,4.00,0.39,47,x01\n';
  expect(refusal(() => recordingOf(log, { format: 'dwm1001' }))).toContain('no ranges: run `lec` on the tag');
});

test('a sensors file with no header is read as ids and coordinates, and says so', () => {
  const read = (text) => readSensors(loadScenario({ network: { sensors: save('sensors.csv', text) } }));
  expect(read('1, -11.5, 21, 2.2\n2, 4, 5, 2.2\n')).toMatchObject({
    sensors: [
      { id: '1', position: [-11.5, 21, 2.2] },
      { id: '2', position: [4, 5, 2.2] },
    ],
    notes: [expect.stringContaining('has no header')],
  });
  expect(refusal(() => read('0.5,1,2\n3.5,1,2\n'))).toContain('no column is named "sensor"');
});
