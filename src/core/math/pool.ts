// A typed array of over 64 bytes with memory of its own costs more than most of what is done with it.

const BLOCK_BYTES = 16_384;
let block = new ArrayBuffer(BLOCK_BYTES);
let used = 0;

/** Zeros that share their memory with other small arrays. One that is kept holds on to all of it. */
export function pooled(length: number): Float64Array {
  if (8 * length > BLOCK_BYTES / 4) return new Float64Array(length);
  if (used + 8 * length > BLOCK_BYTES) [block, used] = [new ArrayBuffer(BLOCK_BYTES), 0];
  used += 8 * length;
  return new Float64Array(block, used - 8 * length, length);
}

/** A copy, padded with zeros to that length. */
export function pooledCopy(values: Float64Array, length = values.length): Float64Array {
  const copy = pooled(length);
  copy.set(values);
  return copy;
}
