import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeAnswer } from '../../coordinator/answers.js';
import { ProtocolError } from '../../src/errors.js';
import {
  decode,
  decodeMessage,
  encode,
  encodeFrame,
  encodeNote,
  encodeSignal,
  frameBytes,
} from '../../src/wire/codec.js';

const SEEDED = { seed: 7, numRuns: 1000 };
const reals = fc.float64Array({ noNaN: true, noDefaultInfinity: true, maxLength: 40 });
const BUILT_IN = [
  '',
  'setup',
  'setup-survey',
  'tree',
  'tags',
  'rejoin',
  'proposal',
  'likelihood',
  'fusion',
  'search',
  'learning',
  'readings',
  'box',
  'agreement',
  'noise',
  'geometry',
  'cells',
  'links',
];
const phases = fc.oneof(
  fc.constantFrom(...BUILT_IN, 'likelihood-fallback', 'mine-fallback', '7'),
  fc.string({ maxLength: 20 }),
);
const counts = fc.oneof(fc.nat(300), fc.nat(70_000), fc.maxSafeNat());
const parts = fc.record(
  {
    target: fc.string({ minLength: 1 }),
    phase: phases,
    startsIn: fc.nat(),
    endsIn: fc.nat(),
    values: reals,
    zeros: fc.tuple(fc.nat(), fc.nat()),
  },
  { noNullPrototype: true, requiredKeys: ['target', 'phase', 'startsIn', 'endsIn', 'values'] },
);
const read = (bytes: Buffer) => decodeMessage(bytes, 'float64');
const frames = fc.record(
  {
    step: counts,
    round: fc.integer({ min: 1 }),
    phase: phases,
    values: reals,
    parts: fc.array(parts, { minLength: 1, maxLength: 2 }),
    records: fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 1 }).map((pairs) => pairs.flat()),
    zeros: fc.tuple(fc.nat(), fc.nat()),
    roll: fc.record({ epoch: fc.nat(), present: fc.uint32Array({ minLength: 1 }) }),
    call: fc.integer({ min: 1 }),
    copies: fc.integer({ min: 2, max: 6 }),
    asks: fc.constant(true),
    place: fc.record(
      {
        epoch: fc.nat(),
        rank: fc.nat(300),
        root: fc.nat(70_000),
        depth: fc.nat(200),
        parent: fc.nat(),
        degree: fc.nat(9),
      },
      { noNullPrototype: true },
    ),
    track: reals.filter(({ length }) => length > 0),
  },
  { requiredKeys: ['step', 'round', 'phase', 'values'] },
);

/** Decoding may refuse with a ProtocolError. Whatever it lets through holds finite numbers only. */
function decodesSafely(bytes: Uint8Array) {
  for (const decoder of [read, (data) => decodeAnswer(data, true)]) {
    try {
      const { values = [], track = [] } = { ...decoder(Buffer.from(bytes)) };
      expect([...values, ...track].every(Number.isFinite)).toBe(true);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
    }
  }
}

test('a frame comes back bit for bit, even after later ones were encoded', () => {
  fc.assert(
    fc.property(frames, frames, (frame, later) => {
      const bytes = encodeFrame(frame, 'float64');
      encodeFrame(later, 'float64');
      expect(read(bytes)).toMatchObject(frame);
    }),
    SEEDED,
  );
});

test('a frame is a list of step, round, the phase’s number and the reals in one binary', () => {
  const bytes = encodeFrame({ step: 3, round: 2, phase: 'fusion', values: Float64Array.of(1) }, 'float32');
  expect([...bytes]).toEqual([0x94, 3, 2, 16, 0xc4, 4, 0, 0, 0x80, 0x3f]);
});

test('built-in phases keep their numbers, in frames and in parts, and any other travels as text', () => {
  const values = new Float64Array(0);
  const onWire = (phase: string) => {
    const parts = [{ target: 't', phase, startsIn: 0, endsIn: 0, values }];
    const fields = decode(encodeFrame({ step: 1, round: 1, phase, values, parts }, 'float64'));
    return [fields[2], fields.at(-1)[0][1]];
  };
  for (const [n, phase] of BUILT_IN.entries()) {
    expect(onWire(phase)).toEqual([2 * n, 2 * n]);
    expect(onWire(`${phase}-fallback`)).toEqual([2 * n + 1, 2 * n + 1]);
  }
  expect(onWire('mine')).toEqual(['mine', 'mine']);
});

const place = { epoch: 1, rank: 2, root: 3, depth: 4, parent: 5, degree: 6 };

test.each([
  { kind: 'clock', timeMs: Date.UTC(2030, 0) },
  { kind: 'noted', step: 7 },
  { kind: 'poll', step: 7, round: 3 },
  { kind: 'note', step: 7, place, probes: true, asks: true, copies: 2, track: Float64Array.of(4) },
])('a message of the kind $kind is not taken for a frame', (message) => {
  expect(read(message.kind === 'note' ? encodeNote(message, 'float64') : encodeSignal(message))).toEqual(message);
});

test.each([
  ['no list', { step: 1 }, 'not a frame'],
  ['a negative step', [-1, 1, 0, null], 'not a frame'],
  ['half a round', [1, 1.5, 0, null], 'not a frame'],
  ['a round of 0 and no place', [1, 0, 6, null], 'a note with no place'],
  ['no values', [1, 1, 16], 'not a frame'],
  ['a field too many', [1, 1, 16, null, 0, 0], 'not a frame'],
  ['an unknown phase number', [1, 1, 127, null], 'no phase'],
  ['a fraction for a phase', [1, 1, 0.5, null], 'no phase'],
  ['a long phase name', [1, 1, 'p'.repeat(41), null], 'no phase'],
  ['an unknown phase number in a part', [1, 1, 8, null, 256, [['t', 127, 0, 0, 0, null]]], 'no phase'],
  ['a list for its reals', [1, 1, 16, [1, 2]], 'not an array of reals'],
  ['a real and a half', [1, 1, 16, Buffer.alloc(12)], 'not an array of reals'],
  ['an infinite real', [1, 1, 16, Buffer.from(Float64Array.of(Infinity).buffer)], 'holds Infinity'],
])('a frame with %s is refused', (_, fields, reason) => {
  expect(() => read(encode(fields))).toThrow(ProtocolError);
  expect(() => read(encode(fields))).toThrow(reason);
});

test('the ledger’s size of a frame is that of its encoding', () => {
  const worded = fc.tuple(frames, fc.string({ unit: 'grapheme', maxLength: 6 }), fc.nat(9000));
  fc.assert(
    fc.property(worded, fc.constantFrom('float32', 'float64'), ([plain, phase, length], precision) => {
      const frame = {
        ...plain,
        phase: [phase, plain.phase, plain.phase.repeat(2)][length % 3],
        values: new Float64Array(length % 7 ? length % 70 : length),
      };
      expect(frameBytes(frame, precision)).toBe(encodeFrame(frame, precision).length);
    }),
    SEEDED,
  );
});

test('float32 takes four bytes less for each real', () => {
  const frame = { step: 1, round: 1, phase: 'p', values: new Float64Array(28).fill(0.1) };
  expect(encodeFrame(frame, 'float64').length - encodeFrame(frame, 'float32').length).toBe(4 * 28);
  expect(decodeMessage(encodeFrame(frame, 'float32'), 'float32').values[0]).toBe(Math.fround(0.1));
});

test('random bytes and random values are decoded safely', () => {
  fc.assert(fc.property(fc.uint8Array({ maxLength: 200 }), decodesSafely), SEEDED);
  fc.assert(
    fc.property(fc.array(fc.anything({ withTypedArray: true })), (value) => decodesSafely(encode(value))),
    SEEDED,
  );
});

test('a frame with one byte changed is decoded safely, and one cut short is refused', () => {
  fc.assert(
    fc.property(frames, fc.nat(), fc.nat(255), (frame, place, byte) => {
      const bytes = Buffer.from(encodeFrame(frame, 'float64'));
      expect(() => read(bytes.subarray(0, place % bytes.length))).toThrow(ProtocolError);
      bytes[place % bytes.length] = byte;
      decodesSafely(bytes);
    }),
    SEEDED,
  );
});

test.each([
  ['a list that claims four billion entries', [0xdd, 0xff, 0xff, 0xff, 0xff]],
  ['deep nesting', new Array(100_000).fill(0x91)],
])('%s is refused', (_, bytes) => expect(() => read(Buffer.from(bytes))).toThrow(ProtocolError));
