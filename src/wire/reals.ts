// Reals on the wire are little-endian binary, 4 or 8 bytes each, as they are in this machine's typed arrays.

import { ProtocolError } from '../errors.js';

export type Width = 4 | 8;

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

/** Room in `block` round an address that reals can start at. */
function reserve(before: number, after: number): number {
  const lead = (before + 7) & ~7;
  const rest = (after + 7) & ~7;
  if (block.used + lead + rest > block.bytes.length) block = new Block(Math.max(BLOCK_BYTES, lead + rest));
  block.used += lead + rest;
  return block.used - rest;
}

/** The values as bytes, after so many bytes of `room` for the caller to fill. */
export function writeReals(values: Float64Array, width: Width, room = 0): Buffer {
  const start = reserve(room, width * values.length);
  (width === 8 ? block.doubles : block.singles).set(values, start / width);
  return Buffer.from(block.memory, start - room, room + width * values.length);
}

/** The reals in `length` bytes from `at`. */
export function readReals(bytes: Buffer, at: number, length: number, width: Width): Float64Array {
  if (length % width !== 0 || at + length > bytes.length)
    throw new ProtocolError('its values are not an array of reals');
  const start = reserve(at, bytes.length - at);
  block.bytes.set(bytes, start - at);
  const values =
    width === 8
      ? new Float64Array(block.memory, start, length / 8)
      : new Float64Array(new Float32Array(block.memory, start, length / 4));
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw new ProtocolError(`it holds ${values[i]}`);
  }
  return values;
}
