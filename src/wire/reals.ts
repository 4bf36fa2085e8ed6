// Reals on the wire are little-endian binary. Floats are as in this machine's typed arrays. Short reals go in runs: the
// scale's exponent, the run's length or 0 for all that is left, and the whole numbers.

import { SILENCE } from '../core/consensus/exchange.js';
import { exponentFor, mostInteger, runsIn, toInteger, unitOf } from '../core/math/fixed-point.js';
import { isShort, type Precision, WIDTHS } from '../core/peer/precision.js';
import { ProtocolError } from '../errors.js';

const RUN_HEADER_BYTES = 2;

type Reals = { values: Float64Array; runs?: readonly number[] };

/** The scales that go with these values, which count as reals too. */
export function scalesIn({ values, runs }: Reals, precision: Precision): number {
  return isShort(precision) ? runsIn(values.length, runs).length : 0;
}

export function realsBytes(reals: Reals, precision: Precision): number {
  return WIDTHS[precision] * reals.values.length + RUN_HEADER_BYTES * scalesIn(reals, precision);
}

/** An array with memory of its own costs more than all the rest of a frame, so small ones share a block. */
const BLOCK_BYTES = 16_384;

class Block {
  readonly memory: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly doubles: Float64Array;
  readonly singles: Float32Array;
  used = 0;

  constructor(length: number) {
    this.memory = new ArrayBuffer(length);
    this.bytes = new Uint8Array(this.memory);
    this.doubles = new Float64Array(this.memory);
    this.singles = new Float32Array(this.memory);
  }
}

let block = new Block(BLOCK_BYTES);

/** Room in `block`, at an address that reals can start at. */
function reserve(length: number): number {
  const room = (length + 7) & ~7;
  if (block.used + room > block.bytes.length) block = new Block(Math.max(BLOCK_BYTES, room));
  block.used += room;
  return block.used - room;
}

/** Plain binary, or nil for none: msgpackr's typed arrays take more bytes, and a buffer of their own each. */
export function realsToField(reals: Reals, precision: Precision): Buffer | null {
  const [{ values }, width] = [reals, WIDTHS[precision]];
  if (values.length === 0) return null;
  if (isShort(precision)) return shortBytes(reals, precision);
  const start = reserve(width * values.length);
  (width === 8 ? block.doubles : block.singles).set(values, start / width);
  return Buffer.from(block.memory, start, width * values.length);
}

export function realsOfField(field: unknown, precision: Precision): Float64Array {
  const width = WIDTHS[precision];
  if (field === null) return SILENCE;
  if (Buffer.isBuffer(field) && isShort(precision)) return shortValues(field, width);
  if (!Buffer.isBuffer(field) || field.length % width !== 0)
    throw new ProtocolError('its values are not an array of reals');
  const start = reserve(field.length);
  block.bytes.set(field, start);
  const values =
    width === 8
      ? new Float64Array(block.memory, start, field.length / 8)
      : new Float64Array(new Float32Array(block.memory, start, field.length / 4));
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw new ProtocolError(`it holds ${values[i]}`);
  }
  return values;
}

function shortBytes(reals: Reals, precision: Precision): Buffer {
  const [{ values }, width] = [reals, WIDTHS[precision]];
  const bytes = Buffer.allocUnsafe(realsBytes(reals, precision));
  const most = mostInteger(8 * width);
  let [at, i] = [0, 0];
  for (const length of runsIn(values.length, reals.runs)) {
    const end = i + length;
    const exponent = exponentFor(values, 8 * width, i, end);
    at = bytes.writeUInt8(end < values.length ? length : 0, bytes.writeInt8(exponent, at));
    for (; i < end; i++) at = bytes.writeIntLE(toInteger(values[i], unitOf(exponent), most), at, width);
  }
  return bytes;
}

function shortValues(bytes: Buffer, width: number): Float64Array {
  const values: number[] = [];
  for (let at = 0; at < bytes.length; ) {
    const start = at + RUN_HEADER_BYTES;
    const end = bytes[at + 1] ? start + bytes[at + 1] * width : bytes.length;
    if (end <= start || end > bytes.length || (end - start) % width !== 0)
      throw new ProtocolError('its values are not runs of short reals');
    const scale = unitOf(bytes.readInt8(at));
    for (at = start; at < end; at += width) values.push(scale * bytes.readIntLE(at, width));
  }
  return Float64Array.from(values);
}
