import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { Pacer } from '../../src/sources/windows/pacer.js';
import { bySensor } from '../../src/sources/windows/steps.js';
import { textsOf } from '../../src/text/decode.js';
import { allReadings, recordingOf, rosterNamed } from '../support/files.js';

const IDS = ['000A', '000B'];
const HEADER = 'time,sensor,value\n';
const ROWS = '0,000A,1.5\n1,000B,2.125\n2,000A,3\n';
const VALUES = [1.5, 2.125, 3];
const ITEMS = VALUES.map((value, time) => ({ time, sensor: '000A', value }));
const lines = (line: (value: number, n: number) => string) => `${VALUES.map(line).join('\n')}\n`;
const bytes = (...parts: Array<string | number[]>) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** Each holds `VALUES`. */
const SAMPLES: Record<string, [string | Buffer, object?, number?]> = {
  'a title and a row of units': [`sensor value log\n${HEADER}s,-,mm\n0,000A,1500\n1,000B,2125\n2,000A,3000`],
  'no header': [`A,1.4\n${ROWS}`],
  'columns by position': [`boot, v2, ok\n${ROWS}`, { columns: { time: 1, sensor: 2, value: 3 } }],
  'a date that shows its order': [HEADER + lines((value, n) => `${['31/01', '01/02', '02/02'][n]}/2024,000A,${value}`)],
  'a number that shows its mark': [(HEADER + ROWS).replaceAll(',', '\t').replaceAll('.', ',')],
  'quoted cells': ['time,sensor,value,note\n0,000A,1.5,"a\n2nd, é"\n1,000B,2.125,"\n2,000A,3,"'],
  'lone braces': [`{\n${HEADER}{\n${ROWS.replace('\n', '\n{\n')}`],
  'Windows line ends': [`\uFEFF${HEADER}${ROWS}`.replaceAll('\n', '\r\n')],
  'UTF-16': [Buffer.from(`\uFEFF${HEADER}${ROWS}`.replaceAll('\n', '\r\n'), 'utf16le')],
  'noise like the mark of UTF-16': [bytes([0xff, 0xfe], `\n${HEADER}${ROWS}`)],
  'JSON lines': [lines((_, n) => `{\n${JSON.stringify({ [`extra${n}`]: n, ...ITEMS[n] })}`)],
  'indented JSON': [`{\n  "boot": 1,\n${lines((_, n) => JSON.stringify(ITEMS[n], null, 2))}`],
  'an indented array': [JSON.stringify(ITEMS, null, 2)],
  'a pattern': [lines((value) => `from 000A: ${value} m`), { pattern: 'from (?<sensor>\\w+): (?<value>.*)' }],
  ESPresense: [lines((value) => `espresense/devices/p/000A {"distance":${value}}`), { format: 'espresense' }],
  DWM1001: [lines((value) => `DIST,1,AN0,000A,0.00,0.00,0.00,${value.toFixed(3)}`), { format: 'dwm1001' }],
  'what play prints': [`# lcdpf play\n${HEADER}${ROWS}`, { format: 'dwm1001' }],
  'bare readings': ['1.500\n2.125\n3\n', {}, 0],
};

async function readAll(chunks: Buffer[], settings = {}, own?: number) {
  const skipped = new Skipped('it');
  const roster = rosterNamed(IDS, 'range');
  const reader = new StreamReader({ readings: '-', step: 1, ...settings }, roster, skipped, own);
  async function* arriving() {
    yield* chunks;
  }
  const readings = [];
  for await (const text of textsOf(arriving())) readings.push(...reader.read(text));
  return { readings: [...readings, ...reader.read('', true)], notes: skipped.notes() };
}

test.each(Object.entries(SAMPLES))('a stream with %s reads the same however it is cut', async (_, sample) => {
  const [all, settings, own] = [Buffer.from(sample[0]), sample[1], sample[2]];
  const whole = await readAll([all], settings, own);
  expect(whole.readings.map(({ values }) => values[0])).toEqual(VALUES);
  const property = fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), async (sizes) => {
    const chunks = [];
    for (let at = 0; at < all.length; at += chunks.at(-1).length)
      chunks.push(all.subarray(at, at + sizes[chunks.length % sizes.length]));
    expect(await readAll(chunks, settings, own)).toEqual(whole);
  });
  await fc.assert(property, { seed: 1, numRuns: 15, examples: [[[1]]] });
});

test('a lone brace or quote holds back no later line', () => {
  for (const stray of ['{', '0,000A,"1']) {
    const reader = new StreamReader({ readings: '-', step: 1 }, rosterNamed(IDS), new Skipped('it'));
    expect(reader.read(`${HEADER}${stray}\n${ROWS}`)).toHaveLength(3);
  }
});

// These are what only a stream may be, or have no times.
const STREAMS_ONLY = [
  'no header',
  'noise like the mark of UTF-16',
  'lone braces',
  'a pattern',
  'ESPresense',
  'what play prints',
  'bare readings',
];

test.each(Object.entries(SAMPLES).filter(([name]) => !STREAMS_ONLY.includes(name)))(
  'a file with %s has the steps of the stream',
  async (name, [text, given]) => {
    const settings = { step: name.includes('date') ? 86_400 : 1, ...given };
    const pacer = new Pacer(settings, rosterNamed(IDS), new Skipped('it'));
    for (const reading of (await readAll([Buffer.from(text)], settings)).readings) pacer.add(reading, 0);
    const steps = [...pacer.rest()].map(({ readings }) => bySensor(readings, 2, 0).map((own) => own.readings));
    expect(allReadings(recordingOf(text, settings, IDS))).toEqual(steps);
    expect(steps.flat(3)).toEqual(VALUES);
  },
);

test('a stream that lacks a column says which', async () => {
  const { notes } = await readAll([Buffer.from(`time,sensor,rssi_x\n${'0,x,1\n'.repeat(20)}`)]);
  expect(notes.join()).toContain('no column is named "value"');
});

test('a stream is read in the encoding that is set', async () => {
  const textOf = async (all: Buffer, encoding: string) => {
    let text = '';
    for await (const piece of textsOf(Readable.from([all.subarray(0, 3), all.subarray(3)]), encoding)) text += piece;
    return text;
  };
  expect(await textOf(Buffer.from('\uFEFFкухня\r\n', 'utf16le'), 'utf-16le')).toBe('кухня\n');
  expect(await textOf(Buffer.from([0x4b, 0xfc, 0x80, 0x0a]), 'windows-1252')).toBe('Kü€\n');
});
