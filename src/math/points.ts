import type { Gaussian } from './gaussian.js';
import {
  addVectors,
  apply,
  cholesky,
  dot,
  invertLower,
  type Matrix,
  type Vector,
  zeroMatrix,
  zeros,
} from './matrix.js';
import type { Random } from './random.js';

/** A cloud of points, one array for each axis. */
export type Points = readonly Float64Array[];

export function allocatePoints(axes: number, count: number): Points {
  return Array.from({ length: axes }, () => new Float64Array(count));
}

export function pointAt(points: Points, index: number): number[] {
  return points.map((axis) => axis[index]);
}

export function fillNormal(points: Points, random: Random): Points {
  for (const axis of points) for (let j = 0; j < axis.length; j++) axis[j] = random.normal();
  return points;
}

/** into = offset + map · from. The two clouds must be different arrays. */
export function transformPoints(from: Points, map: Matrix, offset: Vector, into: Points): Points {
  for (let i = 0; i < into.length; i++) {
    const out = into[i];
    const x = from[0];
    const y = from[1];
    const a = map[i][0];
    const b = map[i][1];
    const shift = offset[i];
    for (let j = 0; j < out.length; j++) out[j] = shift + a * x[j] + b * y[j];
    for (let k = 2; k < from.length; k++) {
      const z = from[k];
      const c = map[i][k];
      for (let j = 0; j < out.length; j++) out[j] += c * z[j];
    }
  }
  return into;
}

export function drawGaussian({ mean, covariance }: Gaussian, count: number, random: Random): Points {
  const normal = fillNormal(allocatePoints(mean.length, count), random);
  return transformPoints(normal, cholesky(covariance), mean, allocatePoints(mean.length, count));
}

/** The weighted mean and covariance. The weights sum to 1. */
export function moments(points: Points, weights: Float64Array): Gaussian {
  if (points.length === 2) return planeMoments(points[0], points[1], weights);
  const mean = zeros(points.length);
  const covariance = zeroMatrix(points.length);
  for (let i = 0; i < points.length; i++) {
    const a = points[i];
    for (let j = 0; j < a.length; j++) mean[i] += weights[j] * a[j];
    for (let k = 0; k <= i; k++) {
      const b = points[k];
      let sum = 0;
      for (let j = 0; j < a.length; j++) sum += weights[j] * (a[j] - mean[i]) * (b[j] - mean[k]);
      covariance[i][k] = covariance[k][i] = sum;
    }
  }
  return { mean, covariance };
}

// One pass instead of five. Sums are taken about a point of the cloud, so no digits cancel.
function planeMoments(xs: Float64Array, ys: Float64Array, weights: Float64Array): Gaussian {
  const x0 = xs[0];
  const y0 = ys[0];
  let x = 0;
  let y = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let j = 0; j < xs.length; j++) {
    const dx = xs[j] - x0;
    const dy = ys[j] - y0;
    const wx = weights[j] * dx;
    const wy = weights[j] * dy;
    x += wx;
    y += wy;
    xx += wx * dx;
    xy += wx * dy;
    yy += wy * dy;
  }
  return {
    mean: [x0 + x, y0 + y],
    covariance: [
      [Math.max(xx - x * x, 0), xy - x * y],
      [xy - x * y, Math.max(yy - y * y, 0)],
    ],
  };
}

export function equalWeights(count: number): Float64Array {
  return new Float64Array(count).fill(1 / count);
}

/** The same cloud, moved and stretched to a mean of exactly 0 and a covariance of exactly I. */
export function whiten(points: Points): Points {
  const count = points[0].length;
  if (count <= points.length) return points;
  const { mean, covariance } = moments(points, equalWeights(count));
  const map = invertLower(cholesky(covariance));
  const offset = apply(map, mean).map((value) => -value);
  return transformPoints(points, map, offset, allocatePoints(points.length, count));
}

/** Adds the log-density of a Gaussian at each point, up to a constant. Overwrites `scratch`, a cloud of their shape. */
export function addLogDensity(into: Float64Array, gaussian: Gaussian, points: Points, scratch: Points): void {
  const map = invertLower(cholesky(gaussian.covariance));
  const offset = addVectors(zeros(map.length), apply(map, gaussian.mean), -1);
  addSquares(into, transformPoints(points, map, offset, scratch), -0.5);
}

/** into += factor · |point|² */
export function addSquares(into: Float64Array, points: Points, factor: number): void {
  for (const axis of points) for (let j = 0; j < axis.length; j++) into[j] += factor * axis[j] * axis[j];
}

/** A uniformly random orthogonal matrix, by Gram–Schmidt. */
export function randomRotation(size: number, random: Random): Matrix {
  const rows: number[][] = [];
  while (rows.length < size) {
    let row = zeros(size);
    for (let i = 0; i < size; i++) row[i] = random.normal();
    for (const other of rows) row = addVectors(row, other, -dot(row, other));
    const length = Math.sqrt(dot(row, row));
    if (length > 1e-3) rows.push(addVectors(zeros(size), row, 1 / length));
  }
  return rows;
}
