import { get, multiplyAdd, pair, setPair } from './lanes';
import { runProgram } from './polynomial';

/** Each of the `moves` is a row's index and an offset. That row is copied to the next from `first` on, and shifted there. */
export function shiftRows(
  moves: usize,
  count: i32,
  axes: i32,
  program: usize,
  steps: i32,
  stride: i32,
  rows: usize,
  first: i32,
): void {
  const rowBytes = (<usize>stride) << 3;
  for (let m = 0; m < count; m++) {
    const move = moves + ((<usize>(m * (1 + axes))) << 3);
    const source = rows + <usize>get(move, 0) * rowBytes;
    const copy = rows + <usize>(first + m) * rowBytes;
    for (let i = 0; i < stride; i += 2) setPair(copy, i, pair(source, i));
    runProgram(program, steps, copy, move + 8);
  }
}

/**
 * One round of averaging at every sensor, with the additions in the order of `mix` in consensus/metropolis.ts. Each
 * sensor's values are `stride` long. `table` has for each its own weight, its number of passes, and for each pass four
 * neighbours' indices and then their weights.
 */
export function averageRound(table: usize, sensors: i32, stride: i32, from: usize, into: usize): void {
  const rowBytes = (<usize>stride) << 3;
  let at = 0;
  for (let k = 0; k < sensors; k++) {
    const out = into + <usize>k * rowBytes;
    let base = from + <usize>k * rowBytes;
    let weight = f64x2.splat(get(table, at));
    const passes = <i32>get(table, at + 1);
    at += 2;
    for (let pass = 0; pass < passes; pass++, at += 8) {
      const a = from + <usize>get(table, at) * rowBytes;
      const b = from + <usize>get(table, at + 1) * rowBytes;
      const c = from + <usize>get(table, at + 2) * rowBytes;
      const d = from + <usize>get(table, at + 3) * rowBytes;
      const wa = f64x2.splat(get(table, at + 4));
      const wb = f64x2.splat(get(table, at + 5));
      const wc = f64x2.splat(get(table, at + 6));
      const wd = f64x2.splat(get(table, at + 7));
      for (let i = 0; i < stride; i += 2) {
        const first = multiplyAdd(wa, pair(a, i), f64x2.mul(wb, pair(b, i)));
        const second = multiplyAdd(wc, pair(c, i), f64x2.mul(wd, pair(d, i)));
        setPair(out, i, f64x2.add(multiplyAdd(weight, pair(base, i), first), second));
      }
      base = out;
      weight = f64x2.splat(1);
    }
  }
}
