// Where a search starts from.

import type { Exchange } from '../consensus/exchange.js';
import { symmetricEigen } from '../math/eigen.js';
import { type Gaussian, packedSize, unpack, varianceAlong } from '../math/gaussian.js';
import { addVectors, diagonal, dot, identity, scale, transpose, type Vector } from '../math/matrix.js';
import { placesIn } from '../models/source-sum.js';
import type { AllReduce } from './all-reduce.js';
import { addEquation } from './update.js';

/** Three rings reach from among the sensors to three fields away, and a start draws in a target from half its radius. */
const STARTS_PER_RING = 5;
const RING_RATIO = 3;
export const MOST_STARTS = 3 * STARTS_PER_RING;
/** A start that has a reason for its place has a deviation this many times smaller than the distance that is in question. */
const NARROWING = 3;
/** Sensors are nearly in a line, or a plane, if they spread across it by less than this share of their spread along it. */
const THIN_SHARE = 0.4;

/** In space they lie below and above in turn. */
export function ringStarts({ mean, covariance }: Gaussian): Gaussian[] {
  const deviation = Math.sqrt(covariance[0][0] + covariance[1][1]);
  return Array.from({ length: MOST_STARTS }, (_, i) => {
    const ring = Math.floor(i / STARTS_PER_RING);
    const [radius, angle] = [deviation * RING_RATIO ** ring, (2 * Math.PI * (i + ring / 2)) / STARTS_PER_RING];
    return {
      mean: addVectors(mean, [Math.cos(angle), Math.sin(angle), (-1) ** i / 2], radius),
      covariance: scale(identity(mean.length), (radius / 2) ** 2),
    };
  });
}

/** So many cells, in all, tile the field. Each is a real that every sensor sends. */
const CELLS = 600;

/** Regions that tile the box which the field's Gaussian stands for. */
export function cellsOf({ mean, covariance }: Gaussian): Gaussian[] {
  const perSide = Math.floor(CELLS ** (1 / mean.length));
  const widths = mean.map((_, i) => (3 * Math.sqrt(covariance[i][i])) / (perSide - 1));
  const spread = diagonal(widths.map((width) => (width / 2) ** 2));
  return Array.from({ length: perSide ** mean.length }, (_, n) => ({
    mean: mean.map((middle, i) => middle + widths[i] * ((Math.floor(n / perSide ** i) % perSide) - (perSide - 1) / 2)),
    covariance: spread,
  }));
}

export interface Scatter extends Gaussian {
  /** Of all the places together. */
  weight: number;
}

/** The mean and covariance of the places of all sensors, each with its weight. Nothing if none has any. */
export function* scatterOf(
  network: AllReduce,
  own: ReadonlyArray<readonly [Vector, number]>,
  dimensions: number,
): Exchange<Scatter | undefined> {
  const size = packedSize(dimensions);
  const values = new Float64Array(size + 1);
  for (const [place, weight] of own) {
    addEquation(values, place.slice(0, dimensions), 1, weight);
    values[size] += weight;
  }
  const sum = yield* network.sum({ phase: 'geometry', values, runs: [dimensions, size - dimensions] });
  const total = sum[size];
  if (!(total > 0)) return undefined;
  const { vector, matrix } = unpack(sum, dimensions);
  const mean = vector.map((value) => value / total);
  return {
    mean,
    covariance: matrix.map((row, i) => row.map((value, j) => value / total - mean[i] * mean[j])),
    weight: total,
  };
}

/** A line or a plane. */
export interface Mirror {
  centre: Vector;
  normal: Vector;
  /** The deviation of the sensors from it, and how many they are. */
  thickness: number;
  sensors: number;
}

/** That of sensors with this scatter, if they are nearly in one. */
export function mirrorIn({ mean, covariance, weight }: Scatter): Mirror | undefined {
  const { values, vectors } = symmetricEigen(covariance);
  const isThin = values[0] < THIN_SHARE ** 2 * values[values.length - 1];
  return isThin
    ? {
        centre: mean,
        normal: transpose(vectors)[0],
        thickness: Math.sqrt(Math.max(values[0], 0)),
        sensors: Math.round(weight),
      }
    : undefined;
}

/** The distance of a place from the mirror, with the sign of its side. */
export function offsetFrom({ centre, normal }: Mirror, place: Vector): number {
  return dot(normal, addVectors(place, centre, -1));
}

export function mirrorImage(mirror: Mirror, place: Vector): Vector {
  return addVectors(place, mirror.normal, -2 * offsetFrom(mirror, place));
}

/** The mirror image. A position that straddles the mirror may stand for two places, so then there is one on each side. */
export function mirrorStarts(mirror: Mirror, { mean, covariance }: Gaussian): Gaussian[] {
  const { normal } = mirror;
  const offset = offsetFrom(mirror, mean);
  const deviation = Math.sqrt(varianceAlong(normal, covariance));
  const sides = Math.abs(offset) > deviation ? [-offset] : [deviation, -deviation];
  return sides.map((side) => ({
    mean: addVectors(mean, normal, side - offset),
    covariance: scale(identity(mean.length), (side / NARROWING) ** 2),
  }));
}

/** Several sources: each in turn is moved to where the sensors hear most in excess. */
export function sourceStarts(joint: Vector, loudest: Vector, field: Gaussian): Gaussian[] {
  const places = placesIn(joint, joint.length / loudest.length);
  const covariance = scale(field.covariance, 1 / NARROWING ** 2);
  // Not on a sensor itself, where the model has no slope.
  const beside = loudest.map((value, i) => value + Math.sqrt(covariance[0][0]) / (NARROWING + i));
  return places.map((_, source) => ({ mean: places.with(source, beside).flat(), covariance }));
}
