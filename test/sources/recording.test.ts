import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { RecordingSettings } from '../../src/scenario/recording-keys.js';
import { allReadings, firstStep, folder, recordingOf, refusal, save } from '../support/files.js';

const HEADER = 'time,sensor,value\n';
const CLEAN = `${HEADER}10,a,1.5\n10.5,b,-2.125\n10.5,a,1234.5\n12,b,4\n`;
const EXPECTED = [
  [[[1.5], [1234.5]], [[-2.125]]],
  [[], []],
  [[], [[4]]],
];
const SEMICOLONS = CLEAN.replaceAll(',', ';');
type Settings = Partial<RecordingSettings>;

describe('readings', () => {
  test.each<[string, string | Uint8Array]>([
    ['nothing odd', CLEAN],
    ['a byte-order mark and Windows line ends', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 and tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['semicolons', SEMICOLONS],
    ['decimal commas', SEMICOLONS.replaceAll('.', ',')],
    ['thousands points', SEMICOLONS.replaceAll('.', ',').replace('1234', '1.234')],
    ['decimal commas in quotes', CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
    ['columns lined up with blanks', `# ${CLEAN.replaceAll(',', '   ')}`],
    ['quotes and blanks', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    [
      'a title, comments and empty rows',
      `Trial "3", by time and sensor\n\n${CLEAN.replace('12,', ',,\n# pause\n \n12,')}`,
    ],
    ['other letter cases', CLEAN.toUpperCase()],
    ['a typographic minus and a unit', CLEAN.replace('-', '−').replace(',4', ',4 m')],
    [
      'rows and columns in another order',
      'value,note,sensor,time\n4,x,b,12\n1234.5,,a,10.5\n-2.125,,b,10.5\n1.5,,a,10',
    ],
    ['units in the header', 'time [ms],sensor,value (km)\n0,a,.0015\n500,b,-.002125\n500,a,1.2345\n2000,b,.004'],
  ])('are the same with %s', (_, content) => {
    const recording = recordingOf(content);
    expect(allReadings(recording)).toEqual(EXPECTED);
    expect(recording.notes).toEqual([]);
  });

  test('at one time are ordered by value', () => {
    expect(firstStep(recordingOf(`${HEADER}0,a,3\n0,a,1\n0,a,2`)).map(({ readings }) => readings)[0]).toEqual([
      [1],
      [2],
      [3],
    ]);
  });

  test('may be vectors', () => {
    const recording = recordingOf('time,sensor,value2,value1\n0,a,2,1\n0,b,,1');
    expect([recording.readingSize, firstStep(recording).map(({ readings }) => readings)]).toEqual([2, [[[1, 2]], []]]);
  });

  test.each([0, 0.128, -50, 1581252284.78])('on a boundary fall in the later step, from %d s', (start) => {
    const rows = Array.from({ length: 2000 }, (_, index) => `${(start + index * 0.128).toFixed(3)},a,${index}`);
    const readings = allReadings(recordingOf(HEADER + rows.join('\n'), { step: 0.128 }));
    expect(readings.map(([a]) => a.flat())).toEqual(rows.map((_, index) => [index]));
  });

  test('a microsecond before a boundary stay in the earlier step', () => {
    expect(recordingOf(`${HEADER}1581252284.78,a,1\n1581252285.779999,a,2`).steps).toBe(1);
  });

  test('that are skipped are counted by cause', () => {
    const { notes, steps } = recordingOf(`${HEADER}0,a,1\n1,a,\n2,a,NaN\n3,c,1\n${HEADER}Total,,2`);
    expect(steps).toBe(1);
    expect(notes.map((note) => note.replace(join(folder, 'readings.csv'), ''))).toEqual([
      ': skipped 2 missing readings, first on line 3',
      ': skipped 1 row of the unknown sensor "c", on line 5',
      ': skipped 2 lines of other text, first on line 6',
      ' has no reading from b',
    ]);
  });

  test('that leave most steps empty bring a warning', () => {
    expect(recordingOf(`${HEADER}0,a,1\n100,b,1`).notes.join()).toContain('only 2 of 101 steps have a reading');
  });

  test.each([
    ['0,a,about 3', 'line 2: value is "about 3": expected a number'],
    ['0,a,0x10', 'line 2: value is "0x10": expected a number'],
    ['0,a,3 apples', 'line 2: value is "3 apples": expected a number'],
    ['0,7,1', 'line 2: sensor is "7": the network has "007"'],
    ['0,c,1', 'readings.csv has no readings'],
    ['2023-02-29 10:00:00,a,1', 'line 2: the time is "2023-02-29 10:00:00": there is no such date'],
    ['42:24.8,a,1', 'line 2: the time is "42:24.8": expected seconds, or a date and time'],
    ['5,a,1\n2024-01-31 10:00:00,a,1', 'Use numbers or dates, not both'],
    ['1581252284,a,1\n0,a,1\n1581252285,a,1', 'line 3: the time is 1581250000 s before that of line 2'],
    ['1,a,1\n2,a,1\n9000000,a,1', 'line 4: the time is 9000000 s after that of line 3'],
  ])('are refused as %j', (rows, message) => {
    expect(refusal(() => recordingOf(HEADER + rows, {}, ['a', '007']))).toContain(message);
  });
});

describe('a time', () => {
  test.each([
    '2024-01-31 13:42:24.5',
    '2024-01-31T13:42:24.500Z',
    '2024-01-31T19:12:24,5+05:30',
    '2024-01-31 8:42:24.5 -0500',
    '2024/1/31 1:42:24.5 PM',
    '31/01/2024 13:42:24.5',
    '1/31/24 13:42:24.5',
    '31.01.2024, 13:42:24,5',
    '31-Jan-2024 13:42:24.5',
    'Wed, 31 Jan 2024 13:42:24.5 GMT',
    'January 31, 2024 1:42:24.5 p.m.',
    '20240131T134224.5Z',
    '1706708544.5',
  ])('may be written %s', (time) => {
    expect(recordingOf(`time;sensor;value\n${time};a;1`).startTime).toBe(Date.UTC(2024, 0, 31, 13, 42, 24, 500) / 1000);
  });

  test('takes the order of day and month from any row that shows it', () => {
    const { startTime } = recordingOf(`${HEADER}01/12/2024 23:59:59,a,1\n01/13/2024 00:00:00,a,1`);
    expect(startTime).toBe(Date.UTC(2024, 0, 12, 23, 59, 59) / 1000);
  });
});

describe('what is ambiguous', () => {
  const latin1 = Buffer.from(`${HEADER}0,K\xfcche\x80,1`, 'latin1');

  test.each<[string, string | Uint8Array, Settings, number, number]>([
    ['recording.dates', `${HEADER}01/02/2024 00:00:00,a,1`, { dates: 'day-first' }, Date.UTC(2024, 1, 1) / 1000, 1],
    ['recording.dates', `${HEADER}01/02/2024 00:00:00,a,1`, { dates: 'month-first' }, Date.UTC(2024, 0, 2) / 1000, 1],
    ['recording.decimal', 'time;sensor;value\n0;a;1.234', { decimal: 'comma' }, 0, 1234],
    ['recording.decimal', 'time,sensor,value\n0.5,a,"1,234"', { decimal: 'comma' }, 0.5, 1.234],
    ['recording.decimal', 'time\tsensor\tvalue\n0\ta\t1,234', { decimal: 'point' }, 0, 1234],
    ['recording.encoding', latin1, { encoding: 'windows-1252' }, 0, 1],
    ['recording.units.time', `${HEADER}1581252284500,a,1`, { units: { time: 'ms' } }, 1581252284.5, 1],
    ['recording.units.time', `${HEADER}45322.5,a,1\n45322.5000115741,a,2`, { units: { time: 'days' } }, 1706702400, 1],
  ])('is refused until %s settles it', (key, content, settings, startTime, value) => {
    const ids = ['a', 'Küche€'];
    expect(refusal(() => recordingOf(content, {}, ids))).toMatch(new RegExp(`^readings.csv, line 2: .*${key}`));
    const recording = recordingOf(content, settings, ids);
    expect([
      recording.startTime,
      firstStep(recording)
        .map(({ readings }) => readings)
        .flat(2),
    ]).toEqual([startTime, [value]]);
  });
});

describe('a mapping', () => {
  test.each<[string, string, Settings]>([
    [
      'names',
      CLEAN.replace(HEADER, 'when,anchor,range\n'),
      { columns: { time: 'when', sensor: 'anchor', value: 'range' } },
    ],
    ['positions', CLEAN.replace(HEADER, ''), { columns: { time: 1, sensor: 2, value: 3 } }],
    ['positions below a header', CLEAN, { columns: { time: 1, sensor: 2, value: 3 } }],
    ['a column per sensor', '10;;1,5\n10,5;-2,125;1234,5\n12;4;', { columns: { time: 1, sensors: { a: 3, b: 2 } } }],
    ['ids in the header', 'time,b,a\n10,,1.5\n10.5,-2.125,1234.5\n12,4,', { columns: { sensors: 'header' } }],
    ['units', `${HEADER}0,a,3\n500,b,-4.25\n500,a,2469\n2000,b,8`, { units: { time: 'ms', value: 0.5 } }],
    [
      'a date, a time of day and one tag',
      'day,clock,tag,sensor,value\n2024-01-31,23:59:59,07,a,1.5\n2024-01-31,23:59:59.5,07,b,-2.125\n' +
        '2024-01-31,23:59:59.5,07,a,1234.5\n2024-02-01,0:00:00,7,a,9\n2024-02-01,0:00:01,07,b,4',
      { columns: { time: ['day', 'clock'] }, where: { column: 'tag', equals: '07' } },
    ],
  ])('reads %s', (_, content, settings) => {
    expect(allReadings(recordingOf(content, settings))).toEqual(EXPECTED);
  });

  test('is asked for where a file has no header', () => {
    expect(refusal(() => recordingOf('0,a,1'))).toContain('recording.columns says which column is which');
  });

  test('is refused where it names no sensor of the network', () => {
    expect(refusal(() => recordingOf('0,1', { columns: { time: 1, sensors: { c: 2 } } }))).toContain(
      '"c", which is not',
    );
  });
});

describe('the truth', () => {
  test('is interpolated at the middle of each step that it spans', () => {
    const recording = recordingOf(CLEAN, { truth: save('truth.csv', 'time,x,y,z\n12.5,3,6,9\n11.2,,,\n11,0,0,0') });
    expect([1, 2, 3, 4].map((step) => recording.truthsAt(step).get('') ?? null)).toEqual([null, [1, 2], [3, 6], null]);
    expect(recording.hasTruth).toBe(true);
  });

  test('may be in the readings file, in other units', () => {
    const recording = recordingOf('0,a,1,0,0\n1,b,1,100,200', {
      columns: { time: 1, sensor: 2, value: 3 },
      truth: join(folder, 'readings.csv'),
      truthColumns: { x: 4, y: 5 },
      units: { truth: 'cm' },
    });
    expect(recording.truthsAt(1).get('')).toEqual([0.5, 1]);
  });

  test('of another time scores nothing, and says so', () => {
    const recording = recordingOf(CLEAN, { truth: save('truth.csv', 'time,x,y\n3600,0,0\n3700,1,1') });
    expect(recording.hasTruth).toBe(false);
    expect(recording.notes.join()).toContain("its times are 3600 to 3700 s and the readings' are 10 to 12 s");
  });
});

test('an id in full-width letters is the same sensor', () => {
  const of = (id) => allReadings(recordingOf(`time,sensor,value\n0,${id},1\n1,b,2`));
  expect(of('ａ')).toEqual(of('a'));
});
