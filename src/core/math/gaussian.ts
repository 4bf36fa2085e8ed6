import {
  add,
  addVectors,
  apply,
  block,
  cholesky,
  diagonal,
  inverse,
  invertLower,
  type Matrix,
  multiply,
  sandwich,
  type Vector,
  zeroMatrix,
  zeros,
} from './matrix.js';

export interface Gaussian {
  mean: readonly number[];
  covariance: ReadonlyArray<readonly number[]>;
}

/** exp(vectorᵀx − xᵀ·matrix·x / 2). In this form a product of Gaussians is a sum. */
export interface Information {
  vector: Vector;
  matrix: Matrix;
}

export function noInformation(dimensions: number): Information {
  return { vector: zeros(dimensions), matrix: zeroMatrix(dimensions) };
}

export function toInformation({ mean, covariance }: Gaussian): Information {
  const matrix = inverse(covariance);
  return { vector: apply(matrix, mean), matrix };
}

export function toGaussian({ vector, matrix }: Information): Gaussian {
  const covariance = inverse(matrix);
  return { mean: apply(covariance, vector), covariance };
}

/** a + factor · b */
export function addInformation(a: Information, b: Information, factor = 1): Information {
  return { vector: addVectors(a.vector, b.vector, factor), matrix: add(a.matrix, b.matrix, factor) };
}

/** Reals in a vector and a symmetric matrix: 5 in the plane. */
export function packedSize(dimensions: number): number {
  return (dimensions * (dimensions + 3)) / 2;
}

/** The vector, then the lower triangle by rows, then `spare` zeros. */
export function pack({ vector, matrix }: Information, spare = 0): Float64Array {
  const packed = new Float64Array(packedSize(vector.length) + spare);
  let next = 0;
  for (let i = 0; i < vector.length; i++) packed[next++] = vector[i];
  for (let i = 0; i < vector.length; i++) for (let j = 0; j <= i; j++) packed[next++] = matrix[i][j];
  return packed;
}

export function unpack(packed: Float64Array, dimensions: number, start = 0): Information {
  const vector = zeros(dimensions);
  const matrix = zeroMatrix(dimensions);
  let next = start;
  for (let i = 0; i < dimensions; i++) vector[i] = packed[next++];
  for (let i = 0; i < dimensions; i++) for (let j = 0; j <= i; j++) matrix[i][j] = matrix[j][i] = packed[next++];
  return { vector, matrix };
}

/** The first `dimensions` components: of a state, its position. */
export function marginal(state: Gaussian, dimensions: number): Gaussian {
  if (state.mean.length === dimensions) return state;
  return { mean: state.mean.slice(0, dimensions), covariance: block(state.covariance, dimensions, dimensions) };
}

/** A state made of this position and further components that are independent, with mean 0 and these variances. */
export function withRest({ mean, covariance }: Gaussian, variances: Vector): Gaussian {
  return joined({ mean, covariance }, { mean: zeros(variances.length), covariance: diagonal(variances) });
}

/** The state after its position alone was observed: the rest follows through its correlation with the position. */
export function withPosition(state: Gaussian, position: Gaussian): Gaussian {
  const dimensions = position.mean.length;
  if (state.mean.length === dimensions) return position;
  const before = block(state.covariance, dimensions, dimensions);
  const gain = multiply(block(state.covariance, state.mean.length, dimensions), inverse(before));
  return {
    mean: addVectors(state.mean, apply(gain, addVectors(position.mean, state.mean, -1))),
    covariance: add(state.covariance, sandwich(gain, add(position.covariance, before, -1))),
  };
}

/** The same, where the components at these `places` were observed. */
export function withMarginal(state: Gaussian, places: readonly number[], part: Gaussian): Gaussian {
  if (places.every((place, i) => place === i)) return withPosition(state, part);
  const before = select(state, places);
  const cross = state.covariance.map((row) => places.map((place) => row[place]));
  const gain = multiply(cross, inverse(before.covariance));
  return {
    mean: addVectors(state.mean, apply(gain, addVectors(part.mean, before.mean, -1))),
    covariance: add(state.covariance, sandwich(gain, add(part.covariance, before.covariance, -1))),
  };
}

/** A draw of the state, given its first components, is offset + map · (those components, then standard normal values). */
export function regressionOn({ mean, covariance }: Gaussian, given: number): { map: Matrix; offset: Vector } {
  const root = cholesky(covariance);
  const gain = multiply(block(root, mean.length, given), invertLower(block(root, given, given)));
  return {
    map: gain.map((row, i) => [...row, ...root[i].slice(given)]),
    offset: addVectors(mean, apply(gain, mean.slice(0, given)), -1),
  };
}

/** The variance of the first so many components, added up. */
export function varianceOver({ covariance }: Gaussian, components: number): number {
  let sum = 0;
  for (let i = 0; i < components; i++) sum += covariance[i][i];
  return sum;
}

/** The squared Mahalanobis distance of a point from the mean, or that of only their first so many components. */
export function mahalanobis({ mean, covariance }: Gaussian, point: Vector, components = point.length): number {
  const root = cholesky(covariance);
  const white = addVectors(point, mean, -1);
  let sum = 0;
  for (let i = 0; i < components; i++) {
    for (let k = 0; k < i; k++) white[i] -= root[i][k] * white[k];
    white[i] /= root[i][i];
    sum += white[i] * white[i];
  }
  return sum;
}

/** The components from `start` on. */
export function tail(state: Gaussian, start: number): Gaussian {
  const indices: number[] = [];
  for (let i = start; i < state.mean.length; i++) indices.push(i);
  return select(state, indices);
}

/** Two independent Gaussians as one. */
export function joined(a: Gaussian, b: Gaussian): Gaussian {
  const size = a.mean.length + b.mean.length;
  const both = { mean: zeros(size), covariance: zeroMatrix(size) };
  let start = 0;
  for (const { mean, covariance } of [a, b]) {
    for (let i = 0; i < mean.length; i++) {
      both.mean[start + i] = mean[i];
      for (let j = 0; j < mean.length; j++) both.covariance[start + i][start + j] = covariance[i][j];
    }
    start += mean.length;
  }
  return both;
}

/** These components, in this order. */
export function select({ mean, covariance }: Gaussian, indices: readonly number[]): Gaussian {
  const part = { mean: zeros(indices.length), covariance: zeroMatrix(indices.length) };
  for (let i = 0; i < indices.length; i++) {
    part.mean[i] = mean[indices[i]];
    for (let j = 0; j < indices.length; j++) part.covariance[i][j] = covariance[indices[i]][indices[j]];
  }
  return part;
}

/** The variance of slopes · x, where x has this covariance. */
export function varianceAlong(slopes: Vector, covariance: Matrix): number {
  let sum = 0;
  for (let i = 0; i < slopes.length; i++) {
    for (let j = 0; j < slopes.length; j++) sum += slopes[i] * covariance[i][j] * slopes[j];
  }
  return sum;
}
