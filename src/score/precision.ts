// How well the readings alone can place the target.

import {
  add,
  addVectors,
  identity,
  inverse,
  type Matrix,
  sandwich,
  scale,
  trace,
  type Vector,
} from '../math/matrix.js';
import { quantile } from '../math/recent.js';
import type { AdditiveNoise } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { Deployment } from '../world/world.js';
import { LOST_METRES } from './errors.js';

const NUDGE_METRES = 1e-5;
/** A filter that is this many times worse than one step's readings alone is no longer following them. */
const LOST_SNAPSHOTS = 3;
/** In a field too small for the paper's rule, this share of its diagonal is lost. */
const LOST_SHARE = 0.25;
/** Places to judge the field at, as shares of its sides. None is on a grid's sensor. */
const SHARES = [0.21, 0.43, 0.62, 0.83];

/** The Fisher information of one reading on the target's position. */
export function fisherOf(noise: AdditiveNoise, target: Vector, sensor: Vector): Matrix {
  const here = noise.expected(target, sensor);
  const changes = identity(target.length).map((axis) =>
    noise.difference(noise.expected(addVectors(target, axis, NUDGE_METRES), sensor), here),
  );
  return sandwich(scale(changes, 1 / NUDGE_METRES), inverse(noise.covariance));
}

/** The error at which a track counts as lost. On the paper's scenario it is the paper's 5 m. */
export function lostMetresOf({ briefings, layout, measurements }: Deployment): number {
  const { field, learning, sources } = briefings[0].shared;
  if (sources > 1) return LOST_METRES;
  const { low, high } = layout.field;
  const snapshots = SHARES.map((_, n) => {
    const place = low.map((value, i) => value + SHARES[(n * (i + 1) + i) % SHARES.length] * (high[i] - value));
    let information: Matrix = inverse(field.covariance);
    for (const [k, { additive }] of measurements.entries()) {
      if (!additive) return 0;
      const { learned, model, parameters, position } = briefings[k].self;
      const reading = additive.expected(place, position)[0];
      const sigma = learned.includes('sigma') && MEASUREMENTS[model].usualSigma(learning.fieldMetres, reading);
      information = add(information, fisherOf(additive, place, position), sigma ? (parameters.sigma / sigma) ** 2 : 1);
    }
    return Math.sqrt(trace(inverse(information)));
  });
  const metres = Math.max(
    LOST_SNAPSHOTS * quantile(snapshots, 0.5),
    Math.min(LOST_METRES, LOST_SHARE * learning.fieldMetres),
  );
  return Number(metres.toPrecision(2));
}
