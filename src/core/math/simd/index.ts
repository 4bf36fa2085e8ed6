// The loops over particles, in AssemblyScript with 128-bit SIMD. Arguments of type usize are addresses of f64 arrays,
// which ../kernels.ts lays out. Every array is padded with zeros to a multiple of 8, and `padded` is that length.
// A cloud is one such array for each axis, end to end.

export { averageRound, shiftRows } from './averaging';
export { addSquaredDistances, affine, nearest, weightedMoments } from './cloud';
export { addNormals } from './normals';
export { factor, horner, powerSums, runProgram, solve } from './polynomial';
export { divideBySum, exponentiate, gather, largest, resampleIndices } from './weights';

/** Where the caller may start to put its arrays. */
export function firstFree(): usize {
  return __heap_base;
}
