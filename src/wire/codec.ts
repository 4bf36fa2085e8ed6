import { Packr } from 'msgpackr';
import { type Part, SILENCE } from '../core/consensus/exchange.js';
import { PLACE_NUMBERS, placeFromList, placeToList } from '../core/consensus/place.js';
import { type Frame, MOST_TAG_LENGTH, type Note, TREE_PHASE } from '../core/peer/messages.js';
import { floatFor, isShort, type Precision, precisionAt } from '../core/peer/precision.js';
import { messageOf, ProtocolError } from '../errors.js';
import { phaseOfField, phaseToField } from './phases.js';
import { realsBytes, realsOfField, realsToField } from './reals.js';

/** The largest WebSocket message between sensors: 2 million reals. */
export const MAX_FRAME_BYTES = 16 * 1024 * 1024;

/** A message of the link itself, which no filter sees. */
export type Signal =
  /** No more frames will come up to this round, or the sender asks to be told when that is so. */
  | { kind: 'past' | 'poll'; step: number; round: number }
  /** The note of this step has arrived. */
  | { kind: 'noted'; step: number }
  | { kind: 'clock'; timeMs: number };

/** All that travels between two sensors. */
export type LinkMessage = Frame | Note | Signal;

const SIGNALS = ['past', 'poll', 'noted', 'clock'] as const;
/** A note travels as a frame of this round. */
const NOTE_ROUND = 0;
/** The length of a list tells a signal from a frame. */
const SIGNAL_FIELDS = 3;
const FRAME_FIELDS = 4;
const COMPACT_HEADER_BYTES = 3;
/** A compact frame gives its step modulo this, and is taken to be of the nearest such step. */
const COMPACT_STEPS = 256;
/** The round that stands for all of a step. */
export const LAST_ROUND = 2 ** 32 - 1;
const MOST_COPIES = 16;
/** The bits that say which of a frame's further fields follow. The usual ones fit in one byte. */
const [RECORDS, ROLL, ASKS, INDICES, CALL, PLACE, PROBES, COPIES, PARTS, TRACK] = [
  1, 2, 4, 8, 16, 32, 64, 128, 256, 512,
];
/** No note has zeros, and no frame probes. */
const ZEROS = PROBES;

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

/** A frame, or a note in the shape of one. */
type Listed = Omit<Frame, 'kind'> & Pick<Note, 'probes'>;

function furtherFields(listed: Listed): Field[] | undefined {
  const { records, zeros, indices, roll, asks, track, call, place, probes, copies, parts } = listed;
  const bits =
    (records?.length ? RECORDS : 0) |
    (roll ? ROLL : 0) |
    (asks ? ASKS : 0) |
    (track ? TRACK : 0) |
    (call ? CALL : 0) |
    (place ? PLACE : 0) |
    (probes ? PROBES : 0) |
    (zeros ? ZEROS : 0) |
    (indices?.length ? INDICES : 0) |
    (copies ? COPIES : 0) |
    (parts?.length ? PARTS : 0);
  if (bits === 0) return undefined;
  // Under loss every frame has this one, and mostly no other.
  if (roll && bits === ROLL) return [bits, roll.epoch, roll.present];
  const fields: Field[] = [bits];
  if (records?.length) fields.push(records);
  if (roll) fields.push(roll.epoch, roll.present);
  if (track) fields.push(track);
  if (call) fields.push(call);
  if (place) fields.push(placeToList(place));
  if (zeros) fields.push(zeros);
  if (indices?.length) fields.push(indices);
  if (copies) fields.push(copies);
  if (parts?.length) fields.push({ parts });
  return fields;
}

/**
 * One MessagePack list: [step, round, phase, values], and then any further fields behind their bits. Both ends know the
 * precision from their settings.
 */
export function encodeFrame(frame: Listed, usual: Precision): Buffer {
  const { step, round } = frame;
  const precision = precisionAt(step, usual);
  const [phase, reals, further] = [phaseToField(frame.phase), realsToField(frame, precision), furtherFields(frame)];
  if (isCompact(frame, precision, phase, further))
    return encode(Buffer.concat([Buffer.of(step % COMPACT_STEPS, round, Number(phase)), reals ?? Buffer.alloc(0)]));
  const fields: unknown[] = [step, round, phase, reals];
  if (further) for (const field of further) fields.push(writeField(field, precision));
  return encode(fields);
}

/** Beside short reals a list's overhead would show, so a plain frame of those is one binary, with a byte for each field. */
function isCompact({ round }: Listed, precision: Precision, phase: number | string, further?: Field[]): boolean {
  return isShort(precision) && !further && typeof phase === 'number' && round < 256;
}

function writeField(field: Field, precision: Precision): unknown {
  if (field instanceof Float64Array) return realsToField({ values: field }, floatFor(precision));
  if (field instanceof Uint32Array) return Buffer.from(field.buffer, field.byteOffset, field.byteLength);
  return typeof field === 'object' && 'parts' in field ? field.parts.map((part) => writePart(part, precision)) : field;
}

/** The length of what `encodeFrame` gives, at a small part of the cost. */
export function frameBytes(frame: Frame, usual: Precision): number {
  if (frame.parts?.length) return encodeFrame(frame, usual).length;
  const precision = precisionAt(frame.step, usual);
  const phase = phaseToField(frame.phase);
  const reals = realsBytes(frame, precision);
  const further = furtherFields(frame);
  if (isCompact(frame, precision, phase, further)) return binaryBytes(COMPACT_HEADER_BYTES + reals);
  let bytes = listBytes(FRAME_FIELDS) + countBytes(frame.step) + countBytes(frame.round);
  bytes += typeof phase === 'number' ? countBytes(phase) : textBytes(Buffer.byteLength(phase));
  bytes += binaryBytes(reals);
  if (!further) return bytes;
  for (let i = 0; i < further.length; i++) {
    const field = further[i];
    if (typeof field === 'number') bytes += countBytes(field);
    else if (field instanceof Uint32Array) bytes += binaryBytes(field.byteLength);
    else if (field instanceof Float64Array) bytes += binaryBytes(realsBytes({ values: field }, floatFor(precision)));
    else if (!('parts' in field)) bytes += field.reduce((sum, n) => sum + countBytes(n), listBytes(field.length));
  }
  return bytes;
}

// The sizes of MessagePack's forms. test/wire holds them against what msgpackr writes.
const lengthBytes = (length: number): number => (length < 256 ? 1 : length < 65536 ? 2 : 4);
const countBytes = (count: number): number => (count < 128 ? 1 : count < 2 ** 32 ? 1 + lengthBytes(count) : 9);
const listBytes = (length: number): number => (length < 16 ? 1 : length < 65536 ? 3 : 5);
const textBytes = (length: number): number => (length < 32 ? 1 : 1 + lengthBytes(length)) + length;
const binaryBytes = (length: number): number => (length === 0 ? 1 : 1 + lengthBytes(length) + length);

export function encodeNote(note: Note, precision: Precision): Buffer {
  return encodeFrame({ ...note, round: NOTE_ROUND, phase: TREE_PHASE, values: SILENCE }, precision);
}

export function encodeSignal(signal: Signal): Buffer {
  const when = signal.kind === 'clock' ? signal.timeMs : signal.step;
  return encode([when, 'round' in signal ? signal.round : 0, SIGNALS.indexOf(signal.kind)]);
}

function signalOf(kind: Signal['kind'], when: number, round: number): Signal {
  if (kind === 'clock') return { kind, timeMs: when };
  return kind === 'noted' ? { kind, step: when } : { kind, step: when, round };
}

/** Throws a ProtocolError for anything that the encoders above could not have made. */
export function decodeMessage(data: Buffer, usual: Precision, presentStep = 0): LinkMessage {
  const fields = decode(data);
  if (isShort(usual) && Buffer.isBuffer(fields) && fields.length >= COMPACT_HEADER_BYTES) {
    const step = fields[0] + COMPACT_STEPS * Math.round((presentStep - fields[0]) / COMPACT_STEPS);
    const values = realsOfField(fields.subarray(COMPACT_HEADER_BYTES), usual);
    return { kind: 'frame', step, round: fields[1], phase: phaseOfField(fields[2]), values };
  }
  if (!Array.isArray(fields) || !isCount(fields[0]) || !isCount(fields[1])) throw new ProtocolError('not a frame');
  const step = fields[0];
  const round = fields[1];
  const kind: unknown = fields[2];
  if (fields.length === SIGNAL_FIELDS && isCount(kind) && kind < SIGNALS.length)
    return signalOf(SIGNALS[kind], step, round);
  if (fields.length < FRAME_FIELDS) throw new ProtocolError('not a frame');
  const precision = precisionAt(step, usual);
  const frame: Frame = {
    kind: 'frame',
    step,
    round,
    phase: phaseOfField(kind),
    values: realsOfField(fields[3], precision),
  };
  if (fields.length > FRAME_FIELDS) readFurther(frame, fields.slice(FRAME_FIELDS), precision);
  return round === NOTE_ROUND ? noteIn(frame) : frame;
}

function noteIn({ step, place, probes, copies, asks, track }: Listed): Note {
  if (!place) throw new ProtocolError('a note with no place');
  return { kind: 'note', step, place, probes, copies, asks, track };
}

function readFurther(frame: Listed, [bits, ...rest]: unknown[], precision: Precision): void {
  if (!isCount(bits)) throw new ProtocolError('not a frame');
  const take = <T>(what: string, fits: (field: unknown) => field is T): T => {
    const field = rest.shift();
    if (fits(field)) return field;
    throw new ProtocolError(what);
  };
  const isList =
    (fits: (length: number) => boolean) =>
    (field: unknown): field is number[] =>
      isCounts(field) && fits(field.length);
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
  if (bits & TRACK) {
    const track = realsOfField(rest.shift(), floatFor(precision));
    if (track.length > 0) frame.track = track;
  }
  if (bits & CALL) frame.call = take('a bad call', isCount);
  if (bits & PLACE)
    frame.place = placeFromList(
      take(
        'a bad place',
        isList((length) => length === PLACE_NUMBERS),
      ),
    );
  if (frame.round === NOTE_ROUND) frame.probes = (bits & PROBES) > 0;
  else if (bits & ZEROS)
    frame.zeros = take(
      'a bad run of zeros',
      isList((length) => length === 2),
    );
  if (bits & INDICES)
    frame.indices = take(
      'bad indices',
      isList((length) => length === frame.values.length),
    );
  if (bits & COPIES)
    frame.copies = take(
      'too many copies',
      (field): field is number => isCount(field) && field > 1 && field <= MOST_COPIES,
    );
  if (bits & PARTS) frame.parts = take('bad parts', Array.isArray).map((part) => readPart(part, precision));
  if (rest.length > 0) throw new ProtocolError('not a frame');
}

/** The bytes that a WebSocket message takes. The end that dialled adds a mask. */
export function framedBytes(payloadBytes: number, dialled: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (dialled ? 4 : 0);
}

function writePart(
  { target, phase, startsIn, endsIn, call = 0, values, runs, records = [], zeros }: Part,
  precision: Precision,
): unknown[] {
  const reals = realsToField({ values, runs }, precision);
  return [target, phaseToField(phase), startsIn, endsIn, call, reals, ...(zeros ? [zeros] : records)];
}

function readPart(fields: unknown, precision: Precision): Part {
  const [target, phase, startsIn, endsIn, call, values, ...rest]: unknown[] = Array.isArray(fields) ? fields : [];
  const zeros = rest.length === 1 && isCounts(rest[0]) && rest[0].length === 2 ? rest[0] : undefined;
  const records = zeros ? [] : rest;
  const isNamed = typeof target === 'string' && target.length > 0 && target.length <= MOST_TAG_LENGTH;
  const isTimed = isCount(startsIn) && isCount(endsIn) && isCount(call);
  if (!isNamed || !isTimed || !isCounts(records) || records.length % 2 !== 0) throw new ProtocolError('a bad part');
  return {
    target,
    phase: phaseOfField(phase),
    startsIn,
    endsIn,
    call: call || undefined,
    values: realsOfField(values, precision),
    records,
    zeros,
  };
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every(isCount);
}
