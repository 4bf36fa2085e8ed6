// The site of a weak factor that is far from linear over the prediction, as a signal strength is near its receiver.
// Expectation propagation finds it from the moments of the tilted distribution, which is the region times the factor.

import { symmetricEigen } from '../../math/eigen.js';
import { fewPoints } from '../../math/even-points.js';
import type { Gaussian, Information } from '../../math/gaussian.js';
import {
  add,
  addVectors,
  apply,
  cholesky,
  dot,
  invertLower,
  multiply,
  transpose,
  type Vector,
  zeroMatrix,
  zeros,
} from '../../math/matrix.js';
import type { Weighing } from './noise.js';

/** Where their factors are convex, the sites of all sensors together may take away this share of what the region knows. */
const MOST_NEGATIVE = 0.8;
/** The points are too far apart to show a smaller share of the region's variance. */
const LEAST_VARIANCE = 0.02;

/** A residual in sigmas. It is any function of the position, and linear in the other variables. */
export interface WeakResidual {
  at(values: Vector): number;
  /** Of the expected value, against all variables. */
  slopes: Vector;
  /** `spread` is the variance that the other variables add. */
  weigh(residual: number, spread: number): Weighing;
}

/** Fixed points cover the position, which has so many `dimensions`. The other variables are integrated out in closed form. */
export function tiltedSite(
  residual: WeakResidual,
  region: Gaussian,
  dimensions: number,
  power: number,
  sensors: number,
): Information {
  const root = cholesky(region.covariance);
  const axes = transpose(root);
  // Given the position, the residual varies along one more direction of the whitened frame.
  const across = apply(axes, residual.slopes).fill(0, 0, dimensions);
  const spread = dot(across, across);
  const size = spread > 0 ? dimensions + 1 : dimensions;

  const points = fewPoints(dimensions);
  const [mean, second, white] = [zeros(size), zeroMatrix(size), zeros(size)];
  let total = 0;
  for (let j = 0; j < points[0].length; j++) {
    let values = region.mean;
    for (let i = 0; i < dimensions; i++) {
      white[i] = points[i][j];
      values = addVectors(values, axes[i], white[i]);
    }
    const own = residual.at(values);
    const { logLikelihood, precision, shift } = residual.weigh(own, spread);
    const weight = Math.exp(logLikelihood);
    if (spread > 0) {
      white[dimensions] = Math.sqrt(spread) * precision * (own - shift);
      second[dimensions][dimensions] += weight * (1 - spread * precision);
    }
    total += weight;
    for (let a = 0; a < size; a++) {
      mean[a] += weight * white[a];
      for (let b = 0; b < size; b++) second[a][b] += weight * white[a] * white[b];
    }
  }
  for (let a = 0; a < size; a++) mean[a] /= total;
  const { values, vectors } = symmetricEigen(
    second.map((row, a) => row.map((value, b) => value / total - mean[a] * mean[b])),
  );

  const whiten = invertLower(root);
  const rows =
    spread > 0
      ? [...whiten.slice(0, dimensions), apply(transpose(whiten), across).map((value) => value / Math.sqrt(spread))]
      : whiten.slice(0, dimensions);
  const directions = multiply(transpose(vectors), rows);
  const moved = apply(transpose(vectors), mean);
  const leastPrecision = 1 - MOST_NEGATIVE / (sensors * Math.max(power, 1));
  let [vector, matrix]: [Vector, number[][]] = [zeros(root.length), zeroMatrix(root.length)];
  for (const [a, direction] of directions.entries()) {
    const precision = Math.max(1 / Math.max(values[a], LEAST_VARIANCE), leastPrecision);
    vector = addVectors(vector, direction, power * precision * moved[a]);
    matrix = add(
      matrix,
      direction.map((u) => direction.map((v) => u * v)),
      power * (precision - 1),
    );
  }
  return { vector: addVectors(vector, apply(matrix, region.mean)), matrix };
}
