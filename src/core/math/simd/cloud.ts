import { get, multiplyAdd, pair, set, setPair, total } from './lanes';

/** into = offset + map · from, where each row of `rows` is a row of the map and then its offset. */
export function affine(from: usize, axes: i32, padded: i32, rows: usize, into: usize): void {
  for (let i = 0; i < axes; i++) {
    const row = i * (axes + 1);
    const a = f64x2.splat(get(rows, row));
    const b = f64x2.splat(get(rows, row + 1));
    const offset = f64x2.splat(get(rows, row + axes));
    const out = into + ((<usize>(i * padded)) << 3);
    for (let j = 0; j < padded; j += 2) {
      setPair(out, j, multiplyAdd(b, pair(from, padded + j), multiplyAdd(a, pair(from, j), offset)));
    }
    for (let k = 2; k < axes; k++) {
      const c = f64x2.splat(get(rows, row + k));
      for (let j = 0; j < padded; j += 2) setPair(out, j, multiplyAdd(c, pair(from, k * padded + j), pair(out, j)));
    }
  }
}

/** into += factor · |point − centre|², each point with its own centre. */
export function addSquaredDistances(
  points: usize,
  centres: usize,
  axes: i32,
  padded: i32,
  factor: f64,
  into: usize,
): void {
  const factors = f64x2.splat(factor);
  for (let i = 0; i < axes; i++) {
    for (let j = 0; j < padded; j += 2) {
      const x = f64x2.sub(pair(points, i * padded + j), pair(centres, i * padded + j));
      setPair(into, j, multiplyAdd(f64x2.mul(factors, x), x, pair(into, j)));
    }
  }
}

/** The squared distance from a place to the nearest of the points. It overwrites their padding. */
export function nearest(points: usize, axes: i32, count: i32, padded: i32, place: usize): f64 {
  for (let j = count; j < padded; j++) set(points, j, Infinity);
  const x = f64x2.splat(get(place, 0));
  const y = f64x2.splat(get(place, 1));
  let least = f64x2.splat(Infinity);
  for (let j = 0; j < padded; j += 2) {
    const dx = f64x2.sub(pair(points, j), x);
    const dy = f64x2.sub(pair(points, padded + j), y);
    let squared = multiplyAdd(dx, dx, f64x2.mul(dy, dy));
    if (axes > 2) {
      const dz = f64x2.sub(pair(points, 2 * padded + j), f64x2.splat(get(place, 2)));
      squared = multiplyAdd(dz, dz, squared);
    }
    least = f64x2.pmin(least, squared);
  }
  return Math.min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
}

/** Writes the mean, and then the covariance's lower triangle by rows. It centres the points in place. */
export function weightedMoments(points: usize, axes: i32, padded: i32, weights: usize, into: usize): void {
  let next = axes;
  for (let i = 0; i < axes; i++) {
    const a = points + ((<usize>(i * padded)) << 3);
    let even = f64x2.splat(0);
    let odd = even;
    for (let j = 0; j < padded; j += 4) {
      even = multiplyAdd(pair(weights, j), pair(a, j), even);
      odd = multiplyAdd(pair(weights, j + 2), pair(a, j + 2), odd);
    }
    const mean = total(f64x2.add(even, odd));
    set(into, i, mean);
    for (let j = 0; j < padded; j += 2) setPair(a, j, f64x2.sub(pair(a, j), f64x2.splat(mean)));

    for (let k = 0; k <= i; k++) {
      const b = points + ((<usize>(k * padded)) << 3);
      even = odd = f64x2.splat(0);
      for (let j = 0; j < padded; j += 4) {
        even = multiplyAdd(f64x2.mul(pair(weights, j), pair(a, j)), pair(b, j), even);
        odd = multiplyAdd(f64x2.mul(pair(weights, j + 2), pair(a, j + 2)), pair(b, j + 2), odd);
      }
      set(into, next++, total(f64x2.add(even, odd)));
    }
  }
}
