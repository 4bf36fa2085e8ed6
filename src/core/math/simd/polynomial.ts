import { get, multiplyAdd, pair, set, setPair, total } from './lanes';

// Terms xᵃ·yᵇ·zᶜ are in the order of c, then b, then a. Eight points at a time stay in registers.

/** into[term] = Σ value · term(point), for every term up to `degree`. `into` needs room for two values for each. */
export function powerSums(points: usize, axes: i32, padded: i32, values: usize, degree: i32, into: usize): void {
  const zs = (axes - 1) * padded;
  let term = 0;
  for (let j = 0; j < padded; j += 8) {
    const x0 = pair(points, j);
    const x1 = pair(points, j + 2);
    const x2 = pair(points, j + 4);
    const x3 = pair(points, j + 6);
    term = 0;
    for (let c = 0; c <= (axes > 2 ? degree : 0); c++) {
      let v0 = pair(values, j);
      let v1 = pair(values, j + 2);
      let v2 = pair(values, j + 4);
      let v3 = pair(values, j + 6);
      for (let b = 0; b <= degree - c; b++) {
        let t0 = v0;
        let t1 = v1;
        let t2 = v2;
        let t3 = v3;
        for (let a = degree - c - b; a >= 0; a--, term += 2) {
          setPair(into, term, f64x2.add(pair(into, term), f64x2.add(f64x2.add(t0, t1), f64x2.add(t2, t3))));
          t0 = f64x2.mul(t0, x0);
          t1 = f64x2.mul(t1, x1);
          t2 = f64x2.mul(t2, x2);
          t3 = f64x2.mul(t3, x3);
        }
        v0 = f64x2.mul(v0, pair(points, padded + j));
        v1 = f64x2.mul(v1, pair(points, padded + j + 2));
        v2 = f64x2.mul(v2, pair(points, padded + j + 4));
        v3 = f64x2.mul(v3, pair(points, padded + j + 6));
      }
      if (axes > 2)
        for (let k = j; k < j + 8; k += 2) setPair(values, k, f64x2.mul(pair(values, k), pair(points, zs + k)));
    }
  }
  for (let r = 0; 2 * r < term; r++) set(into, r, total(pair(into, 2 * r)));
}

/** A polynomial's value at each point. `into` starts as zeros. */
export function horner(
  points: usize,
  axes: i32,
  padded: i32,
  coefficients: usize,
  terms: i32,
  degree: i32,
  into: usize,
): void {
  const zs = (axes - 1) * padded;
  for (let j = 0; j < padded; j += 8) {
    const x0 = pair(points, j);
    const x1 = pair(points, j + 2);
    const x2 = pair(points, j + 4);
    const x3 = pair(points, j + 6);
    let term = terms;
    for (let c = axes > 2 ? degree : 0; c >= 0; c--) {
      let v0 = f64x2.splat(0);
      let v1 = v0;
      let v2 = v0;
      let v3 = v0;
      for (let b = degree - c; b >= 0; b--) {
        let t0 = f64x2.splat(get(coefficients, --term));
        let t1 = t0;
        let t2 = t0;
        let t3 = t0;
        for (let a = degree - c - b; a > 0; a--) {
          const coefficient = f64x2.splat(get(coefficients, --term));
          t0 = multiplyAdd(t0, x0, coefficient);
          t1 = multiplyAdd(t1, x1, coefficient);
          t2 = multiplyAdd(t2, x2, coefficient);
          t3 = multiplyAdd(t3, x3, coefficient);
        }
        v0 = multiplyAdd(v0, pair(points, padded + j), t0);
        v1 = multiplyAdd(v1, pair(points, padded + j + 2), t1);
        v2 = multiplyAdd(v2, pair(points, padded + j + 4), t2);
        v3 = multiplyAdd(v3, pair(points, padded + j + 6), t3);
      }
      setPair(into, j, multiplyAdd(pair(into, j), pair(points, zs + j), v0));
      setPair(into, j + 2, multiplyAdd(pair(into, j + 2), pair(points, zs + j + 2), v1));
      setPair(into, j + 4, multiplyAdd(pair(into, j + 4), pair(points, zs + j + 4), v2));
      setPair(into, j + 6, multiplyAdd(pair(into, j + 6), pair(points, zs + j + 6), v3));
    }
  }
}

/**
 * Cholesky-factors a matrix in place, from its upper triangle to Lᵀ, but with the diagonal inverted. Each row is `stride`
 * long, which is even. Returns 0 if a pivot falls under `limit` times its entry in `diagonal`.
 */
export function factor(matrix: usize, size: i32, stride: i32, diagonal: usize, limit: f64): i32 {
  for (let r = 0; r < size; r++) {
    const row = matrix + ((<usize>(r * stride)) << 3);
    const pivot = get(row, r);
    if (!(pivot > limit * get(diagonal, r))) return 0;
    const inverse = 1 / Math.sqrt(pivot);
    for (let k = r & ~1; k < size; k += 2) setPair(row, k, f64x2.mul(pair(row, k), f64x2.splat(inverse)));
    for (let s = r + 1; s < size; s++) {
      const other = matrix + ((<usize>(s * stride)) << 3);
      const share = f64x2.splat(-get(row, s));
      for (let k = s & ~1; k < size; k += 2) setPair(other, k, multiplyAdd(share, pair(row, k), pair(other, k)));
    }
    set(row, r, inverse);
  }
  return 1;
}

/** Solves L·Lᵀ·x = b in place, from what `factor` left. */
export function solve(root: usize, size: i32, stride: i32, x: usize): void {
  for (let r = 0; r < size; r++) {
    const solved = get(x, r) * get(root, r * stride + r);
    set(x, r, solved);
    for (let k = r + 1; k < size; k++) set(x, k, get(x, k) - solved * get(root, r * stride + k));
  }
  for (let r = size - 1; r >= 0; r--) {
    const solved = get(x, r) * get(root, r * stride + r);
    set(x, r, solved);
    for (let k = 0; k < r; k++) set(x, k, get(x, k) - solved * get(root, k * stride + r));
  }
}

/** Runs steps of `cells[to] += factors[factor] · cells[from]`, given as triples of i32. */
export function runProgram(program: usize, steps: i32, cells: usize, factors: usize): void {
  for (let at = program; at < program + <usize>(12 * steps); at += 12) {
    const to = load<i32>(at);
    set(cells, to, get(cells, to) + get(factors, load<i32>(at, 4)) * get(cells, load<i32>(at, 8)));
  }
}
