import { Packr } from 'msgpackr';
import { SILENCE } from '../consensus/exchange.js';
import { messageOf } from '../errors.js';
import type { Frame } from '../peer/frame.js';

/** The largest WebSocket message between sensors: 2 million reals. */
export const MAX_FRAME_BYTES = 16 * 1024 * 1024;
const MAX_PHASE_LENGTH = 40;

/** A peer sent something that the protocol does not allow. Its link is closed. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}

/** Says that the sender will send nothing more in this step. */
export interface Skip {
  skip: number;
}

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

/**
 * [step, round, phase, width, values], and then [records, epoch, present, asks, track, call] if the frame has any of those.
 * Reals are little-endian binary, `width` bytes each: msgpackr's typed arrays cost a buffer of their own each.
 */
export function encodeFrame(frame: Frame, precision: 'float64' | 'float32'): Buffer {
  const width = precision === 'float32' ? 4 : 8;
  const { step, round, phase, records, roll, asks, track, call } = frame;
  const fields: unknown[] = [step, round, phase, width, writeReals(frame.values, width)];
  if (records?.length || roll || asks || track || call) {
    fields.push(records ?? null, roll?.epoch ?? null, roll?.present ?? null, asks ?? false, writeReals(track, width));
    if (call) fields.push(call);
  }
  return encode(fields);
}

export function encodeSkip(step: number): Buffer {
  return encode([step]);
}

/** Throws a ProtocolError for anything that `encodeFrame` or `encodeSkip` could not have made. */
export function decodeFrame(data: Uint8Array): Frame | Skip {
  const fields = decode(data);
  if (!Array.isArray(fields) || !isCount(fields[0])) throw new ProtocolError('not a frame');
  if (fields.length === 1) return { skip: fields[0] };
  const [step, round, phase, width, values]: unknown[] = fields;
  if (![5, 10, 11].includes(fields.length) || !isCount(step) || !isCount(round) || round === 0) {
    throw new ProtocolError('not a frame');
  }
  if (typeof phase !== 'string' || phase.length > MAX_PHASE_LENGTH) throw new ProtocolError('no phase');
  const frame: Frame = { step, round, phase, values: readReals(values, width) ?? SILENCE };
  if (fields.length === 5) return frame;

  const [records, epoch, present, asks, track, call]: unknown[] = fields.slice(5);
  if (Array.isArray(records) && records.length % 2 === 0 && records.every(isCount)) frame.records = records;
  else if (records !== null) throw new ProtocolError('bad record headers');
  if (isCount(epoch) && present instanceof Uint32Array) frame.roll = { epoch, present };
  else if (epoch !== null || present !== null) throw new ProtocolError('a bad roll');
  if (isCount(call)) frame.call = call;
  else if (call !== undefined) throw new ProtocolError('a bad call');
  frame.asks = asks === true;
  frame.track = readReals(track, width);
  return frame;
}

/** The bytes that a WebSocket message takes. The end that dialled adds a mask. */
export function framedBytes(payloadBytes: number, dialled: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (dialled ? 4 : 0);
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
