import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeAnswer } from '../../coordinator/answers.js';
import { ProtocolError } from '../../src/errors.js';
import { decodeFrame, encode, encodeFrame, frameBytes } from '../../src/wire/codec.js';
import { decodeStrings } from '../../src/wire/handshake.js';

const SEEDED = { seed: 7, numRuns: 1000 };
const reals = fc.float64Array({ noNaN: true, noDefaultInfinity: true, maxLength: 40 });
const frames = fc.record(
  {
    step: fc.nat(),
    round: fc.integer({ min: 1 }),
    phase: fc.string({ maxLength: 20 }),
    values: reals,
    records: fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 1 }).map((pairs) => pairs.flat()),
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
  for (const decoder of [decodeFrame, (data) => decodeAnswer(data, true), (data) => decodeStrings(data, true, 3)]) {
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
      expect(decodeFrame(bytes)).toMatchObject(frame);
    }),
    SEEDED,
  );
});

test('the head, which is written by hand, has the bytes that msgpackr gives it', () => {
  const counts = fc.oneof(fc.nat(300), fc.nat(70_000), fc.maxSafeNat());
  const lengths = fc.constantFrom(0, 1, 31, 32, 63, 64, 8191, 8192, 16_384);
  const phases = fc.string({ unit: 'grapheme', maxLength: 12 }).filter(({ length }) => length <= 40);
  fc.assert(
    fc.property(counts, counts, phases, lengths, fc.constantFrom(4, 8), (step, round, phase, length, width) => {
      const values = new Float64Array(length).map((_, i) => i / 4 - 3);
      const binary = Buffer.from((width === 8 ? values : Float32Array.from(values)).buffer);
      const library = encode([step, round, phase, width, length > 0 ? binary : null]);
      expect(encodeFrame({ step, round, phase, values }, width === 8 ? 'float64' : 'float32').equals(library)).toBe(
        true,
      );
      const { values: read, ...head } = decodeFrame(library);
      expect(head).toEqual({ step, round, phase });
      expect(Buffer.from(read.slice().buffer).equals(Buffer.from(values.buffer))).toBe(true);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test('the ledger’s size of a frame is that of its encoding', () => {
  const worded = fc.tuple(frames, fc.string({ unit: 'grapheme', maxLength: 6 }), fc.nat(9000));
  fc.assert(
    fc.property(worded, fc.constantFrom('float32', 'float64'), ([plain, phase, length], precision) => {
      const frame = {
        ...plain,
        phase: length % 2 ? phase : plain.phase.repeat(2),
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
  expect(decodeFrame(encodeFrame(frame, 'float32')).values[0]).toBe(Math.fround(0.1));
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
      expect(() => decodeFrame(bytes.subarray(0, place % bytes.length))).toThrow(ProtocolError);
      bytes[place % bytes.length] = byte;
      decodesSafely(bytes);
    }),
    SEEDED,
  );
});

test.each([
  ['a list that claims four billion entries', [0xdd, 0xff, 0xff, 0xff, 0xff]],
  ['deep nesting', new Array(100_000).fill(0x91)],
])('%s is refused', (_, bytes) => expect(() => decodeFrame(Buffer.from(bytes))).toThrow(ProtocolError));
