import { Packr } from 'msgpackr';
import { type Part, SILENCE } from '../consensus/exchange.js';
import { PLACE_NUMBERS, placeFromList, placeToList } from '../consensus/place.js';
import { messageOf, ProtocolError } from '../errors.js';
import type { Frame } from '../peer/frame.js';
import { binaryBytes, countBytes, HeadReader, headBytes, SHORT_LIST, writeHead } from './head.js';
import { readReals, type Width, writeReals } from './reals.js';

/** The largest WebSocket message between sensors: 2 million reals. */
export const MAX_FRAME_BYTES = 16 * 1024 * 1024;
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
const SIGNAL_FIELDS = 3;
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
 * One MessagePack list: [step, round, phase, width, values], and then any further fields behind their bits.
 * Reals are binary, `width` bytes each: msgpackr's typed arrays cost a buffer of their own each.
 */
export function encodeFrame(frame: Frame, precision: 'float64' | 'float32'): Buffer {
  const width = precision === 'float32' ? 4 : 8;
  const further = furtherFields(frame);
  if (!further) return writeHead(frame, width, 0);
  const packed = further.map((field) => {
    if (field instanceof Uint32Array) return encode(Buffer.from(field.buffer, field.byteOffset, field.byteLength));
    if (typeof field === 'object' && 'parts' in field) return encode(field.parts.map((part) => writePart(part, width)));
    return encode(field instanceof Float64Array ? realsToField(field, width) : field);
  });
  return Buffer.concat([writeHead(frame, width, further.length), ...packed]);
}

/** The length of what `encodeFrame` gives, at a small part of the cost. */
export function frameBytes(frame: Frame, precision: 'float64' | 'float32'): number {
  const width = precision === 'float32' ? 4 : 8;
  let bytes = headBytes(frame, width);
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

export function encodeSignal({ signal, step, round }: Signal): Buffer {
  return encode([step, round, SIGNALS.indexOf(signal)]);
}

/** Throws a ProtocolError for anything that `encodeFrame` or `encodeSignal` could not have made. */
export function decodeFrame(data: Buffer): Frame | Signal {
  if (data[0] === SHORT_LIST + SIGNAL_FIELDS) {
    const [step, round, kind] = decode(data) as unknown[];
    if (isCount(step) && isCount(round) && isCount(kind) && kind < SIGNALS.length)
      return { signal: SIGNALS[kind], step, round };
  }
  const head = new HeadReader(data);
  if (head.further > 0 || head.at < data.length) readFurther(head, data);
  return head.frame;
}

function readFurther({ frame, width, further, at }: HeadReader, data: Buffer): void {
  const [bits, ...rest] = decode(Buffer.concat([Buffer.of(SHORT_LIST + further), data.subarray(at)])) as unknown[];
  if (!isCount(bits)) throw new ProtocolError('not a frame');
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
  if (bits & TRACK) frame.track = realsOfField(rest.shift(), width);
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
}

/** The bytes that a WebSocket message takes. The end that dialled adds a mask. */
export function framedBytes(payloadBytes: number, dialled: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (dialled ? 4 : 0);
}

function writePart({ target, phase, startsIn, endsIn, call = 0, values, records = [] }: Part, width: Width): unknown[] {
  return [target, phase, startsIn, endsIn, call, realsToField(values, width), ...records];
}

function readPart(fields: unknown, width: Width): Part {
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
    values: realsOfField(values, width) ?? SILENCE,
    records,
  };
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function realsToField(values: Float64Array, width: Width): Buffer | null {
  return values.length > 0 ? writeReals(values, width) : null;
}

function realsOfField(field: unknown, width: Width): Float64Array | undefined {
  if (field === null) return undefined;
  if (!Buffer.isBuffer(field)) throw new ProtocolError('its values are not an array of reals');
  return readReals(field, 0, field.length, width);
}
