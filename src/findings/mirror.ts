import { symmetricEigen } from '../math/eigen.js';
import { type Gaussian, mahalanobis } from '../math/gaussian.js';
import { addVectors, dot, transpose, type Vector } from '../math/matrix.js';
import { isInside } from '../math/polygon.js';
import type { SharedSettings } from '../peer/briefing.js';
import type { Dossier } from './dossier.js';

/** Sensors are all but in a line or a plane if they spread across it by less than this share of their spread along it. */
const THIN_SHARE = 0.12;
/** One step's readings must differ by this many squared deviations to tell two places apart: a filter follows only one. */
const TELLING = 25;
/** A prior rules the other side out if its own mirror image is this many squared deviations away. */
const RULED_OUT = 64;
/** Near the line the readings hardly change across it, so a target that seems to be there may be this share of the field out. */
const LEAST_OFFSET_SHARE = 0.05;

/** Whether the position's mirror image, in the line or plane of the sensors, explains their readings as well. */
export function hasTwin(
  { mean }: Gaussian,
  heard: readonly Dossier[],
  { area, prior, learning }: SharedSettings,
): boolean {
  const mirror = mirrorOf(heard.map((dossier) => dossier.position.slice(0, mean.length)));
  if (!mirror) return false;
  const { centre, normal } = mirror;
  const offsetOf = (place: Vector): number => dot(normal, addVectors(place, centre, -1));
  if (mahalanobis(prior, addVectors(prior.mean, normal, -2 * offsetOf(prior.mean))) > RULED_OUT) return false;
  const offset = Math.max(Math.abs(offsetOf(mean)), LEAST_OFFSET_SHARE * learning.fieldMetres);
  const twins = [offset, -offset].map((side) => addVectors(mean, normal, side - offsetOf(mean)));
  if (area && !twins.every(([x, y]) => isInside(area, x, y))) return false;
  let difference = 0;
  for (const { measurement, position: sensor, audit } of heard) {
    if (!measurement || !audit) return false;
    const [here, there] = twins.map((place) => measurement.expected(place, sensor));
    difference += (measurement.residual(here, there) / audit.sigma) ** 2;
  }
  return difference < TELLING;
}

function mirrorOf(places: readonly Vector[]): { centre: Vector; normal: Vector } | undefined {
  if (places.length === 0) return undefined;
  const centre = places[0].map((_, i) => places.reduce((sum, place) => sum + place[i], 0) / places.length);
  const offsets = transpose(places.map((place) => addVectors(place, centre, -1)));
  const { values, vectors } = symmetricEigen(offsets.map((a) => offsets.map((b) => dot(a, b))));
  const least = Math.min(...values);
  if (least > THIN_SHARE ** 2 * Math.max(...values)) return undefined;
  return { centre, normal: transpose(vectors)[values.indexOf(least)] };
}

export function mirrorMessage(dimensions: number): string {
  return dimensions === 2
    ? 'The sensors that hear the target lie in a line, so the track may be the mirror image of the true one. Set area to the side that the target is on, or move a sensor off the line.'
    : 'The sensors that hear the target lie in a plane, so the track may be the mirror image of the true one: above it and not below. Set dimensions to 2, or mount a sensor at another height.';
}
