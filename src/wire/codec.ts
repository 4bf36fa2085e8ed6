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

// Without moreTypes, a Float64Array would come back as a Buffer.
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

/** [step, round, phase, values], and then [records, epoch, present, asks, track] if the frame has any of those. */
export function encodeFrame(frame: Frame, precision: 'float64' | 'float32'): Buffer {
  const reals = (values: Float64Array | undefined): Float64Array | Float32Array | null => {
    if (!values?.length) return null;
    return precision === 'float32' ? new Float32Array(values) : values;
  };
  const { step, round, phase, records, roll, asks, track } = frame;
  const fields: unknown[] = [step, round, phase, reals(frame.values)];
  if (records?.length || roll || asks || track) {
    fields.push(records ?? null, roll?.epoch ?? null, roll?.present ?? null, asks ?? false, reals(track));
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
  const [step, round, phase, values, records, epoch, present, asks, track]: unknown[] = fields;
  if ((fields.length !== 4 && fields.length !== 9) || !isCount(step) || !isCount(round) || round === 0) {
    throw new ProtocolError('not a frame');
  }
  if (typeof phase !== 'string' || phase.length > MAX_PHASE_LENGTH) throw new ProtocolError('no phase');
  const frame: Frame = { step, round, phase, values: checkReals(values) ?? SILENCE };
  if (fields.length === 4) return frame;

  if (Array.isArray(records) && records.length % 2 === 0 && records.every(isCount)) frame.records = records;
  else if (records !== null) throw new ProtocolError('bad record headers');
  if (isCount(epoch) && present instanceof Uint32Array) frame.roll = { epoch, present };
  else if (epoch !== null || present !== null) throw new ProtocolError('a bad roll');
  frame.asks = asks === true;
  frame.track = checkReals(track);
  return frame;
}

/** The bytes that a WebSocket message takes. The end that dialled adds a mask. */
export function framedBytes(payloadBytes: number, dialled: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (dialled ? 4 : 0);
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function checkReals(field: unknown): Float64Array | undefined {
  if (field === null) return undefined;
  const values = field instanceof Float32Array ? new Float64Array(field) : field;
  if (!(values instanceof Float64Array)) throw new ProtocolError('its values are not an array of reals');
  for (let i = 0; i < values.length; i++)
    if (!Number.isFinite(values[i])) throw new ProtocolError(`it holds ${values[i]}`);
  return values;
}
