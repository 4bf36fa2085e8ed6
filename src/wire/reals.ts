// Reals on the wire are little-endian binary, 4 or 8 bytes each, as they are in this machine's typed arrays.

import { SILENCE } from '../consensus/exchange.js';
import { ProtocolError } from '../errors.js';

export const WIDTHS = { float32: 4, float64: 8 } as const;
export type Precision = keyof typeof WIDTHS;
export type Width = (typeof WIDTHS)[Precision];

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
export function realsToField(values: Float64Array, width: Width): Buffer | null {
  if (values.length === 0) return null;
  const start = reserve(width * values.length);
  (width === 8 ? block.doubles : block.singles).set(values, start / width);
  return Buffer.from(block.memory, start, width * values.length);
}

export function realsOfField(field: unknown, width: Width): Float64Array {
  if (field === null) return SILENCE;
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
