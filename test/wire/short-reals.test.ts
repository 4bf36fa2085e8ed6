import fc from 'fast-check';
import { expect, test } from 'vitest';
import { informationCentre } from '../../src/core/consensus/centred.js';
import { pack, toGaussian, toInformation, unpack } from '../../src/core/math/gaussian.js';
import { roundFor } from '../../src/core/peer/precision.js';
import { ProtocolError } from '../../src/errors.js';
import { decodeMessage, encodeFrame, frameBytes } from '../../src/wire/codec.js';
import { Tally } from '../../src/wire/tally.js';
import { track, worldOf } from '../support/memory.js';

const SEEDED = { seed: 7, numRuns: 300 };
const precisions = fc.constantFrom('int16', 'int8');
const frames = fc.record({
  step: fc.integer({ min: 1, max: 2 ** 31 }),
  round: fc.integer({ min: 1, max: 300 }),
  phase: fc.constantFrom('fusion', 'mine'),
  values: fc.float64Array({ noNaN: true, noDefaultInfinity: true, maxLength: 300, size: 'max' }),
  runs: fc.array(fc.integer({ min: 1, max: 280 }), { maxLength: 3 }),
  call: fc.option(fc.integer({ min: 1 }), { nil: undefined }),
});

test('what a sensor has rounded comes back exactly, in as many bytes as the ledger says', () => {
  const property = fc.property(frames, precisions, fc.integer({ min: -10, max: 10 }), (frame, precision, lag) => {
    const { runs, ...sent } = { ...frame, values: roundFor(precision, frame.values.slice(), frame.runs) };
    const bytes = encodeFrame({ ...sent, runs }, precision);
    expect(decodeMessage(bytes, precision, frame.step + lag)).toEqual({ kind: 'frame', ...sent });
    expect(frameBytes({ ...sent, runs }, precision)).toBe(bytes.length);
  });
  fc.assert(property, SEEDED);
});

test('random bytes are decoded safely', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 30 }), precisions, (bytes, precision) => {
    try {
      const { values } = decodeMessage(Buffer.from([0xc4, bytes.length, ...bytes]), precision);
      expect(values.every(Number.isFinite)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(ProtocolError);
    }
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['int16', 2, 2 ** -14],
  ['int8', 1, 2 ** -6],
])('%s takes %d bytes a value, and each scale counts as a real', (precision, width, share) => {
  const exact = Float64Array.of(1000.1, -3.3, 0.0123, 0.0045);
  const frame = { step: 9000, round: 1, phase: 'fusion', values: roundFor(precision, exact.slice(), [2]), runs: [2] };
  for (const [i, value] of frame.values.entries())
    expect(Math.abs(value - exact[i])).toBeLessThan(share * exact[i < 2 ? 0 : 2]);
  expect(encodeFrame(frame, precision)).toHaveLength(5 + 2 * 2 + 4 * width);
  const tally = new Tally({ index: 0, neighbours: [1], shared: { precision, radio: 'ble' } });
  tally.sent({ frame }, [0]);
  expect(tally.take().traffic[0].reals).toBe(6);
});

test('an information form moves to another origin', () => {
  const covariance = [
    [2, 1, 0.3],
    [1, 3, 0],
    [0.3, 0, 1],
  ];
  const values = pack(toInformation({ mean: [5, 7, 1], covariance }));
  informationCentre([0, 0], 3).anchoring.shift(values, [4, 9]);
  expect(toGaussian(unpack(values, 3)).mean).toEqual([1, -2, 1].map((value) => expect.closeTo(value, 9)));
});

test.each([
  ['lean', 'int16', 1.02],
  ['lean', 'int8', 1.15],
  ['lc-dpf', 'int16', 1.2],
])('%s keeps its error in %s', async (name, precision, most) => {
  const settings = { 'filter.name': name, 'consensus.method': 'tree', steps: 60 };
  const [exact, short] = [await track(settings), await track({ ...settings, 'wire.precision': precision })];
  expect(short.armse / exact.armse).toBeLessThan(most);
  expect(short.armse).not.toBe(exact.armse);
});

test('a branch with nothing to add sends no packet, but for a sign of life', async () => {
  const { steps } = await track({ 'filter.name': 'lean', steps: 16 });
  const senders = steps.map(
    ({ reports }) => reports.filter(({ traffic }) => traffic.some(({ packets }) => packets > 0)).length,
  );
  expect([senders[7] < 18, senders[8], senders[9] < 18, senders[0]]).toEqual([true, 25, true, 25]);
});

test('int8 is refused where a calibration is learned', async () => {
  await expect(worldOf({ learn: true, 'wire.precision': 'int8' })).rejects.toThrow(/int8 has too few digits/);
});

test('int16 is refused where amplitudes are learned', async () => {
  await expect(worldOf({ learn: true, 'wire.precision': 'int16' })).rejects.toThrow(/of amplitude. Use float32/);
});
