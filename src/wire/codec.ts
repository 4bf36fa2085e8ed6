import { Packr } from 'msgpackr';
import { type Part, SILENCE } from '../consensus/exchange.js';
import { PLACE_NUMBERS, placeFromList, placeToList } from '../consensus/place.js';
import { messageOf } from '../errors.js';
import type { Frame } from '../peer/frame.js';

/** The largest WebSocket message between sensors: 2 million reals. */
export const MAX_FRAME_BYTES = 16 * 1024 * 1024;
const MAX_PHASE_LENGTH = 40;

/** A peer sent something that the protocol does not allow. Its link is closed. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}

/**
 * A message of the link itself. `past` says that no more frames will come up to that round, `poll` asks to be told so,
 * and `noted` that the note of that step has arrived. The `step` of a `clock` is the sender's time in milliseconds.
 */
export interface Signal {
  signal: (typeof SIGNALS)[number];
  step: number;
  round: number;
}

const SIGNALS = ['past', 'poll', 'noted', 'clock'] as const;
/** The round that stands for all of a step. */
export const LAST_ROUND = 2 ** 32 - 1;
const MOST_COPIES = 16;
/** The bits that say which of a frame's further fields follow, in this order. */
const [RECORDS, ROLL, ASKS, TRACK, CALL, PLACE, PROBES, COPIES, PARTS] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
/** A tag's name is cut to this where it is read. */
export const MOST_TAG_LENGTH = 100;

// Without moreTypes, a typed array would come back as a Buffer.
const packr = new Packr({ useRecords: false, moreTypes: true });

export function encode(value: unknown): Buffer {
  return packr.pack(value);
}

export function decode(data: Uint8Array): unknown {
  try {
    return packr.unpack(data);
  } catch (error) {
    throw new ProtocolError(`not MessagePack: ${messageOf(error).slice(0, 80)}`);
  }
}

type Field = number | readonly number[] | Float64Array | Uint32Array | { parts: readonly Part[] };

function furtherFields({ records, roll, asks, track, call, place, probes, copies, parts }: Frame): Field[] | undefined {
  if (!(records?.length || roll || asks || track || call || place || probes || copies || parts?.length))
    return undefined;
  const fields: Field[] = [];
  let bits = 0;
  const put = (bit: number, ...more: Field[]): void => {
    bits |= bit;
    fields.push(...more);
  };
  if (records?.length) put(RECORDS, records);
  if (roll) put(ROLL, roll.epoch, roll.present);
  if (asks) put(ASKS);
  if (track) put(TRACK, track);
  if (call) put(CALL, call);
  if (place) put(PLACE, placeToList(place));
  if (probes) put(PROBES);
  if (copies) put(COPIES, copies);
  if (parts?.length) put(PARTS, { parts });
  return [bits, ...fields];
}

/**
 * [step, round, phase, width, values], and then any further fields behind their bits.
 * Reals are little-endian binary, `width` bytes each: msgpackr's typed arrays cost a buffer of their own each.
 */
export function encodeFrame(frame: Frame, precision: 'float64' | 'float32'): Buffer {
  const width = precision === 'float32' ? 4 : 8;
  const fields: unknown[] = [frame.step, frame.round, frame.phase, width, writeReals(frame.values, width)];
  for (const field of furtherFields(frame) ?? []) {
    if (field instanceof Uint32Array) fields.push(Buffer.from(field.buffer, field.byteOffset, field.byteLength));
    else if (typeof field === 'object' && 'parts' in field)
      fields.push(field.parts.map((part) => writePart(part, width)));
    else fields.push(field instanceof Float64Array ? writeReals(field, width) : field);
  }
  return encode(fields);
}

/** The length of what `encodeFrame` gives, at a small part of the cost. */
export function frameBytes(frame: Frame, precision: 'float64' | 'float32'): number {
  const width = precision === 'float32' ? 4 : 8;
  const { step, round, phase, values } = frame;
  let bytes = 2 + countBytes(step) + countBytes(round) + phaseBytes(phase) + binaryBytes(width * values.length);
  const further = furtherFields(frame);
  if (!further) return bytes;
  if (frame.parts?.length) return encodeFrame(frame, precision).length;
  for (const field of further) {
    if (typeof field === 'number') bytes += countBytes(field);
    else if (field instanceof Uint32Array) bytes += binaryBytes(field.byteLength);
    else if (field instanceof Float64Array) bytes += binaryBytes(width * field.length);
    else if (!('parts' in field))
      bytes += field.reduce(
        (sum, count) => sum + countBytes(count),
        field.length < 16 ? 1 : field.length < 65536 ? 3 : 5,
      );
  }
  return bytes;
}

function countBytes(count: number): number {
  return count < 128 ? 1 : count < 256 ? 2 : count < 65536 ? 3 : count < 2 ** 32 ? 5 : 9;
}

function binaryBytes(length: number): number {
  return length === 0 ? 1 : length + (length < 256 ? 2 : length < 65536 ? 3 : 5);
}

let latestPhase = { name: '', bytes: 1 };

function phaseBytes(name: string): number {
  if (name !== latestPhase.name) {
    const length = Buffer.byteLength(name);
    latestPhase = { name, bytes: length + (length < 32 ? 1 : 2) };
  }
  return latestPhase.bytes;
}

export function encodeSignal({ signal, step, round }: Signal): Buffer {
  return encode([step, round, SIGNALS.indexOf(signal)]);
}

/** Throws a ProtocolError for anything that `encodeFrame` or `encodeSignal` could not have made. */
export function decodeFrame(data: Uint8Array): Frame | Signal {
  const fields = decode(data);
  if (!Array.isArray(fields) || !isCount(fields[0]) || !isCount(fields[1])) throw new ProtocolError('not a frame');
  const [step, round, phase, width, values, bits = 0] = fields as [number, number, ...unknown[]];
  if (fields.length === 3 && isCount(phase) && phase < SIGNALS.length) return { signal: SIGNALS[phase], step, round };
  if (fields.length < 5 || !isCount(bits)) throw new ProtocolError('not a frame');
  if (typeof phase !== 'string' || phase.length > MAX_PHASE_LENGTH) throw new ProtocolError('no phase');
  const frame: Frame = { step, round, phase, values: readReals(values, width) ?? SILENCE };
  if (fields.length === 5) return frame;

  const rest: unknown[] = fields.slice(6);
  const take = <T>(what: string, fits: (field: unknown) => field is T): T => {
    const field = rest.shift();
    if (fits(field)) return field;
    throw new ProtocolError(what);
  };
  const isList =
    (fits: (length: number) => boolean) =>
    (field: unknown): field is number[] =>
      Array.isArray(field) && fits(field.length) && field.every(isCount);
  if (bits & RECORDS)
    frame.records = take(
      'bad record headers',
      isList((length) => length % 2 === 0),
    );
  if (bits & ROLL) {
    const epoch = take('a bad roll', isCount);
    const bytes = take('a bad roll', (field): field is Buffer => Buffer.isBuffer(field) && field.length % 4 === 0);
    frame.roll = { epoch, present: new Uint32Array(Uint8Array.from(bytes).buffer) };
  }
  if (bits & ASKS) frame.asks = true;
  if (bits & TRACK) frame.track = readReals(rest.shift(), width);
  if (bits & CALL) frame.call = take('a bad call', isCount);
  if (bits & PLACE)
    frame.place = placeFromList(
      take(
        'a bad place',
        isList((length) => length === PLACE_NUMBERS),
      ),
    );
  if (bits & PROBES) frame.probes = true;
  if (bits & COPIES)
    frame.copies = take(
      'too many copies',
      (field): field is number => isCount(field) && field > 1 && field <= MOST_COPIES,
    );
  if (bits & PARTS) frame.parts = take('bad parts', Array.isArray).map((part) => readPart(part, width));
  if (rest.length > 0) throw new ProtocolError('not a frame');
  return frame;
}

/** The bytes that a WebSocket message takes. The end that dialled adds a mask. */
export function framedBytes(payloadBytes: number, dialled: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (dialled ? 4 : 0);
}

function writePart(
  { target, phase, startsIn, endsIn, call = 0, values, records = [] }: Part,
  width: number,
): unknown[] {
  return [target, phase, startsIn, endsIn, call, writeReals(values, width), ...records];
}

function readPart(fields: unknown, width: unknown): Part {
  const [target, phase, startsIn, endsIn, call, values, ...records]: unknown[] = Array.isArray(fields) ? fields : [];
  const isNamed =
    typeof target === 'string' && target.length > 0 && target.length <= MOST_TAG_LENGTH && typeof phase === 'string';
  const isTimed = isCount(startsIn) && isCount(endsIn) && isCount(call);
  if (!isNamed || !isTimed || records.length % 2 !== 0 || !records.every(isCount))
    throw new ProtocolError('a bad part');
  return {
    target,
    phase,
    startsIn,
    endsIn,
    call: call || undefined,
    values: readReals(values, width) ?? SILENCE,
    records,
  };
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function writeReals(values: Float64Array | undefined, width: number): Buffer | null {
  if (!values?.length) return null;
  const bytes = Buffer.allocUnsafe(width * values.length);
  for (let i = 0; i < values.length; i++) {
    if (width === 8) bytes.writeDoubleLE(values[i], 8 * i);
    else bytes.writeFloatLE(values[i], 4 * i);
  }
  return bytes;
}

function readReals(field: unknown, width: unknown): Float64Array | undefined {
  if (field === null) return undefined;
  if (!Buffer.isBuffer(field) || (width !== 4 && width !== 8) || field.length % width !== 0) {
    throw new ProtocolError('its values are not an array of reals');
  }
  // From Node's pool of buffers, which is aligned, and far cheaper than an allocation.
  const count = field.length / width;
  const { buffer, byteOffset } = Buffer.allocUnsafe(8 * count);
  const values = new Float64Array(buffer, byteOffset, count);
  for (let i = 0; i < count; i++) {
    values[i] = width === 8 ? field.readDoubleLE(8 * i) : field.readFloatLE(4 * i);
    if (!Number.isFinite(values[i])) throw new ProtocolError(`it holds ${values[i]}`);
  }
  return values;
}
