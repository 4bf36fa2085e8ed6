import { get, multiplyAdd, pair, set, setPair, total } from './lanes';

/** exp of anything under this is lost beside the largest weight, which is 1. */
const NEGLIGIBLE_LOG = -36.0;
/** Adding this rounds a small number to an integer, and leaves that integer in the low bits. */
const ROUNDER = 6755399441055744.0;

/** 1/n!, in both lanes. A load is quicker than a constant, which the engine builds anew at each use. */
const SERIES = memory.data(12 * 16, 16);
for (let n = 0, factorial = 1.0; n < 12; factorial *= ++n) setPair(SERIES, 2 * n, f64x2.splat(1 / factorial));

/** 1/n! + r/(n + 1)! */
function terms(r: v128, n: i32): v128 {
  return multiplyAdd(r, pair(SERIES, 2 * n + 2), pair(SERIES, 2 * n));
}

/** exp(x) = 2ᵏ · exp(r) with |r| ≤ ln 2 / 2, and Taylor's series in Estrin's order. Good to 1e-14 for x in [−36, 0]. */
function exp(x: v128): v128 {
  const shifted = multiplyAdd(x, f64x2.splat(Math.LOG2E), f64x2.splat(ROUNDER));
  const r = multiplyAdd(f64x2.sub(shifted, f64x2.splat(ROUNDER)), f64x2.splat(-Math.LN2), x);
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = multiplyAdd(r2, terms(r, 2), f64x2.add(r, pair(SERIES, 0)));
  const middle = multiplyAdd(r2, terms(r, 6), terms(r, 4));
  const high = multiplyAdd(r2, terms(r, 10), terms(r, 8));
  return i64x2.add(multiplyAdd(r4, multiplyAdd(r4, high, middle), low), i64x2.shl(shifted, 52));
}

/** It pads the logs with −Infinity. */
export function largest(logs: usize, count: i32, padded: i32): f64 {
  for (let j = count; j < padded; j++) set(logs, j, -Infinity);
  let even = f64x2.splat(-Infinity);
  let odd = even;
  for (let j = 0; j < padded; j += 4) {
    even = f64x2.pmax(even, pair(logs, j));
    odd = f64x2.pmax(odd, pair(logs, j + 2));
  }
  even = f64x2.pmax(even, odd);
  return Math.max(f64x2.extract_lane(even, 0), f64x2.extract_lane(even, 1));
}

/** into = exp(power · (logs − most)). Returns (Σ into)² / Σ into², and puts Σ into after them. */
export function exponentiate(logs: usize, padded: i32, most: f64, power: f64, into: usize): f64 {
  let sum = f64x2.splat(0);
  let squares = sum;
  for (let j = 0; j < padded; j += 2) {
    const log = f64x2.mul(f64x2.splat(power), f64x2.sub(pair(logs, j), f64x2.splat(most)));
    const counts = f64x2.gt(log, f64x2.splat(NEGLIGIBLE_LOG));
    const weight = v128.any_true(counts) ? v128.and(exp(log), counts) : counts;
    setPair(into, j, weight);
    sum = f64x2.add(sum, weight);
    squares = multiplyAdd(weight, weight, squares);
  }
  set(into, padded, total(sum));
  return (total(sum) * total(sum)) / total(squares);
}

/** Divides what `exponentiate` left by its sum. */
export function divideBySum(weights: usize, padded: i32): void {
  const factor = f64x2.splat(1 / get(weights, padded));
  for (let j = 0; j < padded; j += 2) setPair(weights, j, f64x2.mul(factor, pair(weights, j)));
}

/**
 * Systematic resampling: `drawn` indices into `count` weights, as i32. It counts where each index hands over to the
 * next and then sums, since a search would cost a mispredicted branch for each particle. `into` starts as zeros.
 */
export function resampleIndices(weights: usize, count: i32, drawn: i32, offset: f64, into: usize): void {
  // The last index with any weight takes whatever rounding left over.
  let last = count - 1;
  while (last > 0 && get(weights, last) === 0) last--;
  let reached = drawn * get(weights, 0) - offset;
  for (let index = 1; index <= last && reached <= drawn - 1; index++) {
    const place = into + ((<usize>(<i32>Math.ceil(reached))) << 2);
    store<i32>(place, load<i32>(place) + 1);
    reached += drawn * get(weights, index);
  }
  for (let j: usize = 0, index = 0; j < (<usize>drawn) << 2; j += 4) {
    index += load<i32>(into + j);
    store<i32>(into + j, index);
  }
}

/** into[(start + j) mod drawn] = from[indices[j]] */
export function gather(from: usize, indices: usize, drawn: i32, start: i32, into: usize): void {
  for (let j = 0; j < drawn; j++) {
    const place = start + j;
    set(into, place < drawn ? place : place - drawn, get(from, load<i32>(indices + ((<usize>j) << 2))));
  }
}
