import { type Gaussian, packedSize, unpack } from './gaussian.js';
import { kernels, padded, workspace } from './kernels.js';
import { addVectors, apply, cholesky, dot, invertLower, type Matrix, type Vector, zeros } from './matrix.js';
import type { Random } from './random.js';

/** A cloud of points, one array for each axis. */
export type Points = readonly Float64Array[];

export function allocatePoints(axes: number, count: number): Points {
  return Array.from({ length: axes }, () => new Float64Array(count));
}

/**
 * Gives one array that all sensors in a thread use in turn, since one for each would not stay in the processor's cache.
 * What it holds is good until the sensor next yields.
 */
export function scratchArray(): (length: number) => Float64Array {
  let array = new Float64Array(0);
  return (length) => {
    if (array.length !== length) array = new Float64Array(length);
    return array;
  };
}

/** One such array for each place, as in an inbox. */
export function scratchArrays(): (place: number, length: number) => Float64Array {
  const arrays: Array<(length: number) => Float64Array> = [];
  return (place, length) => {
    arrays[place] ??= scratchArray();
    return arrays[place](length);
  };
}

export function pointAt(points: Points, index: number): number[] {
  return points.map((axis) => axis[index]);
}

/** Adds independent normal noise to every coordinate. */
export function addNoise(points: Points, sigma: number, random: Random): Points {
  for (const axis of points) {
    const address = workspace.begin().put(axis);
    kernels.addNormals(address, axis.length, sigma, random.uniform(), random.uniform());
    workspace.take(address, axis);
  }
  return points;
}

export function fillNormal(points: Points, random: Random): Points {
  for (const axis of points) axis.fill(0);
  return addNoise(points, 1, random);
}

/** Leaves offset + map · points in the workspace, and returns its address. */
function transformed(points: Points, map: Matrix, offset: Vector): number {
  const axes = points.length;
  const length = padded(points[0].length);
  const into = workspace.begin().reserve(axes * length);
  const from = workspace.putCloud(points);
  const rows = workspace.reserve(axes * (axes + 1));
  const { values } = workspace;
  for (let i = 0, next = rows >> 3; i < axes; i++) {
    for (let k = 0; k < axes; k++) values[next++] = map[i][k];
    values[next++] = offset[i];
  }
  kernels.affine(from, axes, length, rows, into);
  return into;
}

/** into = offset + map · from */
export function transformPoints(from: Points, map: Matrix, offset: Vector, into: Points): Points {
  const address = transformed(from, map, offset);
  for (let i = 0; i < into.length; i++) workspace.take(address + 8 * i * padded(into[i].length), into[i]);
  return into;
}

/** The same for a map of any shape, into new points. */
export function mapPoints(from: Points, map: Matrix, offset: Vector): Points {
  return map.map((row, i) => {
    const axis = new Float64Array(from[0].length).fill(offset[i]);
    for (const [k, factor] of row.entries())
      for (let j = 0; factor !== 0 && j < axis.length; j++) axis[j] += factor * from[k][j];
    return axis;
  });
}

export function drawGaussian({ mean, covariance }: Gaussian, count: number, random: Random): Points {
  const normal = fillNormal(allocatePoints(mean.length, count), random);
  return transformPoints(normal, cholesky(covariance), mean, allocatePoints(mean.length, count));
}

let latestShares = new Float64Array(0) as Float64Array;

/** A copy of these is quicker than a fill. */
function equalShares(count: number): Float64Array {
  if (latestShares.length !== count) latestShares = equalWeights(count);
  return latestShares;
}

/** The weighted mean and covariance. The weights sum to 1, and by default they are equal. */
export function moments(points: Points, weights?: Float64Array): Gaussian {
  const axes = points.length;
  const count = points[0].length;
  const cloud = workspace.begin().putCloud(points);
  const out = workspace.reserve(packedSize(axes));
  const shares = workspace.put(weights ?? equalShares(count));
  kernels.weightedMoments(cloud, axes, padded(count), shares, out);
  const { vector, matrix } = unpack(workspace.values, axes, out >> 3);
  return { mean: vector, covariance: matrix };
}

/** Whether any of the points, which have two or three axes, is less than `radius` from a place. */
export function anyWithin(points: Points, place: Vector, radius: number): boolean {
  if (radius === 0) return false;
  const count = points[0].length;
  const cloud = workspace.begin().putCloud(points);
  return kernels.nearest(cloud, points.length, count, padded(count), workspace.putVector(place)) < radius * radius;
}

export function equalWeights(count: number): Float64Array {
  return new Float64Array(count).fill(1 / count);
}

/** The same cloud, moved and stretched to a mean of exactly 0 and a covariance of exactly I. */
export function whiten(points: Points): Points {
  const count = points[0].length;
  if (count <= points.length) return points;
  const { mean, covariance } = moments(points);
  const map = invertLower(cholesky(covariance));
  const offset = apply(map, mean).map((value) => -value);
  return transformPoints(points, map, offset, allocatePoints(points.length, count));
}

/** Adds the log-density of a Gaussian at each point, up to a constant. */
export function addLogDensity(into: Float64Array, gaussian: Gaussian, points: Points): void {
  const map = invertLower(cholesky(gaussian.covariance));
  const offset = addVectors(zeros(map.length), apply(map, gaussian.mean), -1);
  addSquaresAt(into, transformed(points, map, offset), points.length, -0.5);
}

/** into += factor · |point − centre|², where each point has its own centre, or else the origin. */
export function addSquares(into: Float64Array, points: Points, factor: number, centres?: Points): void {
  addSquaresAt(into, workspace.begin().putCloud(points), points.length, factor, centres);
}

function addSquaresAt(into: Float64Array, cloud: number, axes: number, factor: number, centres?: Points): void {
  const length = padded(into.length);
  const from = centres ? workspace.putCloud(centres) : workspace.zeros(axes * length);
  const out = workspace.put(into);
  kernels.addSquaredDistances(cloud, from, axes, length, factor, out);
  workspace.take(out, into);
}

export function copyPoints(from: Points, into: Points): Points {
  for (let i = 0; i < into.length; i++) into[i].set(from[i]);
  return into;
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
