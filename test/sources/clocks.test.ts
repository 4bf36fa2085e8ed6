import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { Pacer } from '../../src/sources/windows/pacer.js';
import { allReadings, recordingOf, refusal, rosterNamed, save } from '../support/files.js';

const IDS = ['a', 'b', 'c', 'd'];
const HEADER = 'time,sensor,value\n';

interface Line {
  /** When it arrives, and the time that it states. */
  at: number;
  time: number | string;
  id: string;
  value: number;
}

/** Four sensors in turn, each once a second. */
const walk = (seconds: number): Line[] =>
  Array.from({ length: 4 * seconds }, (_, n) => ({ at: n / 4, time: n / 4, id: IDS[n % 4], value: n }));
const textOf = ({ time, id, value }: Line) => `${time},${id},${value}\n`;
const inOrder = (lines: Line[]) => lines.toSorted((a, b) => a.at - b.at);
const filed = (lines: Line[], settings = {}) => recordingOf(HEADER + lines.map(textOf).join(''), settings, IDS);

/** Feeds each text when it is due, by a clock of its own, or else all at once. */
function feed(texts: Array<[at: number, text: string]>, settings: object, isLive: boolean, ids = IDS) {
  const [skipped, roster, all] = [new Skipped('it'), rosterNamed(ids), { readings: '-', step: 1, ...settings }];
  const [reader, pacer] = [new StreamReader(all, roster, skipped), new Pacer(all, roster, skipped)];
  const steps = [];
  for (const [at, text] of texts) {
    const now = isLive ? at : 0;
    if (isLive) steps.push(...pacer.over(now));
    for (const reading of reader.read(text)) {
      pacer.add(reading, now);
      steps.push(...pacer.over());
    }
  }
  steps.push(...pacer.rest());
  const values = steps.map(({ readings }) => readings.map(({ values }) => values[0]));
  const starved = steps.flatMap(({ step, isStarved }) => (isStarved ? step : []));
  return { values, starved, times: steps.map(({ time }) => time), notes: skipped.notes(), findings: pacer.findings };
}

const streamed = (lines: Line[], settings = {}, isLive = true) =>
  feed([[0, HEADER], ...inOrder(lines).map((line): [number, string] => [line.at, textOf(line)])], settings, isLive);

describe('a clock that goes round', () => {
  const iso = (seconds: number) => new Date(1000 * seconds).toISOString().slice(0, -1);
  const AUTUMN = Date.UTC(2024, 9, 27, 3) / 1000;
  const local = (time: number) => iso(AUTUMN + time - 20 - (time < 20 ? 0 : 3600));
  const CLOCKS: Array<[string, (time: number) => number | string, object?]> = [
    ['midnight', (time) => iso(86380 + time).slice(11)],
    ['the end of summer time', local],
    ['the same with no date', (time) => local(time).slice(11)],
    ['32 bits of microseconds', (time) => (2 ** 32 + 1e6 * (time - 20)) % 2 ** 32, { units: { time: 'us' } }],
    ['a signed counter', (time) => (2 ** 31 + 1e3 * (time - 20)) | 0, { units: { time: 'ms' } }],
    ['16 bits, three times', (time) => (50_000 + 1e3 * time) % 2 ** 16, { units: { time: 'ms' } }],
  ];
  const plain = streamed(walk(160));

  test.each(CLOCKS)('is unwrapped in a stream and in a file: %s', (_, stated, settings = {}) => {
    // Two lines overtake each other just as it goes round.
    const lines = walk(160).map((line, n) => ({ ...line, time: stated(line.at), at: line.at + (n === 79 ? 0.3 : 0) }));
    const notes = [expect.stringMatching(/line \d+: .*(midnight|summer time|goes round)/)];
    expect(streamed(lines, settings)).toMatchObject({ values: plain.values, notes, findings: [] });
    const file = filed(inOrder(lines), settings);
    const values = allReadings(file).map((step) => step.flat(2));
    expect([file.steps, values, file.findings, file.notes]).toEqual([160, plain.values, [], notes]);
  });

  test('is unwrapped where readings are seconds apart', () => {
    const lines = walk(40).map((line) => ({ ...line, time: (5000 * line.at) % 2 ** 16 }));
    expect(filed(lines, { step: 5, units: { time: 'ms' } })).toMatchObject({ steps: 40, findings: [] });
  });

  const tagged = (rows: Array<[tag: string, time: number | string]>, settings = {}) =>
    recordingOf(
      `time,tag,sensor,value\n${rows.map(([tag, time], n) => `${time},${tag},a,${n}\n`).join('')}`,
      { columns: { target: 'tag' }, ...settings },
      ['a'],
    );
  const firstSteps = (file) =>
    ['A', 'B'].map((tag) => [...file.observed()].findIndex(([{ targets }]) => targets?.includes(tag)));
  const series = (tag, count, timeOf) => Array.from({ length: count }, (_, n) => [tag, timeOf(n)]);
  const ofDay = (hours: number) => iso(Math.round(3600 * hours)).slice(11);

  test.each([
    ['an hour of the night in UTC', 360, (n) => `${iso(AUTUMN - 7200 + 10 * n)}Z`, { step: 10 }, 0],
    ['the same in local time', 360, (n) => iso(AUTUMN - 7200 + 10 * n), { step: 10 }, 0],
    ['a whole day', 288, (n) => ofDay(n / 12), { step: 300 }, 0],
    ['16 bits of milliseconds', 128, (n) => 500 * n, { step: 0.5, units: { time: 'ms' } }, 0],
    ['32 bits of microseconds, as seconds', 420, (n) => 10 * n, { step: 10 }, 0],
    ['a night', 120, (n) => ofDay(20 + n / 12), { step: 300 }, 1],
    ['three turns of a counter', 400, (n) => (500 * n) % 2 ** 16, { step: 0.5, units: { time: 'ms' } }, 1],
  ])('moves no tag of a file that is sorted by tag: %s', (_, count, timeOf, settings, notes) => {
    const file = tagged([...series('A', count, timeOf), ...series('B', count, timeOf)], settings);
    expect([file.steps, firstSteps(file), file.notes.length]).toEqual([count, [0, 0], notes]);
  });

  test('puts a tag that comes on the second day into the second day', () => {
    const [a, b] = [series('A', 600, (n) => ofDay(n / 12)), series('B', 600, (n) => ofDay(n / 12))];
    const rows = a.flatMap((row, n) => (n < 288 ? [row] : [b[n], row]));
    expect(firstSteps(tagged(rows, { step: 300 }))).toEqual([0, 288]);
  });

  test('leaves a time with a zone alone when it falls by an hour', () => {
    const night = series('A', 360, (n) => `${iso(AUTUMN - 7200 + 10 * n)}Z`);
    expect(refusal(() => tagged([...night, ...night], { step: 10 }))).toContain('the time goes back');
  });

  test('goes on from one file to the next', () => {
    const fileOf = (name, from) =>
      save(
        name,
        HEADER +
          series('a', 12, (n) => ofDay(from + n / 12))
            .map(([id, time]) => `${time},${id},1\n`)
            .join(''),
      );
    expect(recordingOf('', { readings: [fileOf('late.csv', 23), fileOf('early.csv', 0)], step: 300 }).steps).toBe(24);
  });

  test('is not seen in a file that is sorted by sensor, or not at all', () => {
    const lines = walk(65).map((line) => ({ ...line, time: 1000 * line.at }));
    const mixed = lines.map((_, n) => lines[(n * 101) % lines.length]);
    for (const rows of [lines.toSorted((a, b) => a.id.localeCompare(b.id)), mixed])
      expect(filed(rows, { units: { time: 'ms' } })).toMatchObject({ steps: 65, findings: [] });
  });
});

describe.each([true, false])('the majority sets the time (live: %s)', (isLive) => {
  const of = (values: number[][], id: string) => values.map((step) => step.filter((n) => IDS[n % 4] !== id));
  const plain = streamed(walk(60));

  test.each([
    ['a', 10],
    ['c', 10],
    ['c', -13],
    ['a', 3600],
    ['a', -1.7e9],
    ['a', 3e8],
    ['b', -3600],
  ])('against %s, which is off by %d s and is named', (id, offset) => {
    const lines = walk(60).map((line) => ({ ...line, time: line.at + (line.id === id ? offset : 0) }));
    const { values, times, findings } = streamed(lines, {}, isLive);
    expect(of(values, id).flat()).toEqual(of(plain.values, id).flat());
    expect(Math.abs(times[values.findIndex((step) => step.includes(239))] - 59.75)).toBeLessThanOrEqual(0.5);
    expect(findings).toMatchObject([{ kind: 'clock', sensors: [id] }]);
    expect([values.length < 75, values.flat().filter((n) => n > 150 && IDS[n % 4] === id)]).toEqual([true, []]);
  });

  test('against a backlog', () => {
    const lines = walk(60).map((line) =>
      line.id === 'c' && line.at > 10 && line.at < 40 ? { ...line, at: 40 } : line,
    );
    const { times, findings, notes } = streamed(lines, {}, isLive);
    expect([times, findings, notes.join()]).toEqual([plain.times, [], expect.stringContaining('recording.lateness')]);
  });

  test.each([1, 40])('once the clock is set, after %d readings', (early) => {
    const lines = walk(60).map((line, n) => ({ ...line, time: line.at + (n < early ? 0 : 1.7e9) }));
    const { times, values } = streamed(lines, {}, isLive);
    expect(Math.abs(times.at(-1) - 1.7e9 - 59.75)).toBeLessThanOrEqual(0.5);
    expect([times.length < 63, values.flat().length >= 239]).toEqual([true, true]);
  });

  test('after a long silence, and after a restart', () => {
    const later = (by: number, time: number) =>
      walk(30).map((line) => ({ ...line, at: line.at + by, time: line.at + time }));
    const silent = streamed([...later(0, 0), ...later(500, 500)], {}, isLive);
    expect([silent.times.length, silent.notes, silent.findings]).toEqual([530, [], []]);
    for (const from of [0, 990]) {
      const { values, findings } = streamed([...later(0, 1000), ...later(30, from)], {}, isLive);
      expect([values.flat().length > 220, findings]).toMatchObject([true, [{ kind: 'clock', sensors: [] }]]);
    }
  });
});

describe('by default a step waits as long as the sensors need', () => {
  const inBatches = (seconds: number) =>
    walk(60).map((line) => ({ ...line, at: seconds * Math.ceil((line.at + 0.01) / seconds) + (line.value % 4) / 100 }));

  test.each([
    ['batches of 3 s', inBatches(3)],
    ['a step of 1 s every 3 s', walk(60).map((line) => ({ ...line, at: 3 * Math.floor(line.at) }))],
    ['one sensor that is 1.2 s late', walk(60).map((line) => ({ ...line, at: line.at + (line.id === 'c' ? 1.2 : 0) }))],
  ])('%s', (_, lines) => {
    const { values, notes, starved } = streamed(lines);
    expect([values, notes, starved]).toEqual([streamed(walk(60)).values, [], []]);
    expect(streamed(lines, { lateness: 0.5 }).values.flat().length).toBeLessThan(220);
  });

  test('and not for ever after one delay', () => {
    const [roster, skipped] = [rosterNamed(IDS), new Skipped('it')];
    const pacer = new Pacer({ step: 1 }, roster, skipped);
    const waits = inOrder(walk(200).map((line) => ({ ...line, at: line.at + (line.value === 80 ? 6 : 0) }))).map(
      ({ at, time, value }) => {
        pacer.add({ time, sensor: value % 4, target: '', values: [value], line: value }, at);
        for (const _ of pacer.over());
        return at - pacer.steps?.ended;
      },
    );
    expect([waits[60] < 2, waits[200] > 5, waits.at(-1) < 2]).toEqual([true, true, true]);
  });
});

test('steps are starved while most readings are too late, and not while one sensor’s are', () => {
  const slow = walk(8).map((line) => ({ ...line, at: 15 * Math.floor(line.at) }));
  const { starved, values } = streamed(slow);
  // The second second comes after 15, and from then on every step is starved.
  expect([starved[0], starved.length]).toEqual([15, values.length - 14]);
  expect(
    streamed(
      walk(60)
        .map((line) => ({ ...line, at: line.at + (line.id === 'c' ? 20 : 0) }))
        .filter(({ at }) => at < 60),
    ).starved,
  ).toEqual([]);
});

describe('lines with no time', () => {
  const untimed = (lines: Line[]) =>
    feed(
      [[0, 'sensor,value\n'], ...inOrder(lines).map(({ at, id, value }): [number, string] => [at, `${id},${value}\n`])],
      {},
      true,
    );

  test('that come as a backlog give only their newest, in a starved step', () => {
    const { values, starved, notes } = untimed(
      walk(40).map((line) => (line.at > 10 && line.at < 30 ? { ...line, at: 30 } : line)),
    );
    expect([starved, values[30], notes.join()]).toEqual([
      [31],
      [120, 121, 122, 123],
      expect.stringContaining('backlog'),
    ]);
  });

  test('that come fast, or in regular bursts, are soon all used', () => {
    const fast = untimed(walk(300).map((line) => ({ ...line, at: line.at / 30 })));
    expect([fast.starved, fast.values[5].length]).toEqual([[1, 2], 120]);
    expect(untimed(walk(60).map((line) => ({ ...line, at: 5 * Math.floor(line.at / 5) }))).starved).toEqual([1]);
  });
});

test('a first reading from the far future leaves no empty steps at the end of a short stream', () => {
  const { times, notes } = streamed(walk(2).map((line, n) => ({ ...line, time: n === 0 ? 3e8 : line.at })));
  expect([times.length, notes.join()]).toEqual([2, expect.stringContaining('stray')]);
});

test.each([8, 100])('a backlog of all sensors, over %d s, leaves the clock as it is', (seconds) => {
  const lines = walk(150).map((line) =>
    line.at > 10 && line.at < 10 + seconds ? { ...line, at: 10 + seconds } : line,
  );
  const { times, values, findings } = streamed(lines);
  expect([times.length, values.at(-1), findings]).toEqual([150, [596, 597, 598, 599], []]);
});

test('a file names sensors whose clocks differ, but not ones that send in batches', () => {
  const uptimes = walk(60).map((line) => ({ ...line, time: line.at + [90, 20, 260, 170][line.value % 4] }));
  expect(filed(uptimes).findings).toMatchObject([{ kind: 'clock', message: expect.stringContaining('no majority') }]);
  const batches = walk(900).map((line) => ({ ...line, at: 30 * Math.floor(line.at / 30) + (line.value % 4) }));
  expect(filed(inOrder(batches)).findings).toEqual([]);
});

test('lines that are shuffled within recording.lateness give the same steps', () => {
  const plain = streamed(walk(30));
  const delays = fc.array(fc.nat(799), { minLength: 120, maxLength: 120 });
  const property = fc.property(delays, fc.boolean(), (hundredths, isLive) => {
    const lines = walk(30).map((line, n) => ({ ...line, at: line.at + hundredths[n] / 100 }));
    expect(streamed(lines, { lateness: 8 }, isLive)).toEqual(plain);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("a pause in a DWM1001's lines is a pause", () => {
  const line = 'DIST,1,AN0,000A,0.00,0.00,0.00,1.50\n';
  const texts = Array.from({ length: 60 }, (_, n): [number, string] => [n / 10 + (n < 30 ? 0 : 3), line]);
  const { values, notes, findings } = feed(texts, { format: 'dwm1001', step: 0.1 }, true, ['000A']);
  expect([values.flat().length, notes, findings]).toEqual([60, [], []]);
  expect(Math.abs(values.length - 90)).toBeLessThanOrEqual(1);
});
