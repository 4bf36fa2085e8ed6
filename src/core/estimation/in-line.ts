// Where the target is in a line with range sensors, a step y to either side adds y² / 2r to ranges of r. That passes for a bias,
// and which side it is on passes for the sensors' own offsets.

import type { Gaussian } from '../math/gaussian.js';
import { add, outer, type Vector } from '../math/matrix.js';
import { MEASUREMENTS } from '../models/table.js';
import type { LearningPlan } from './plan.js';
import { type Mirror, offsetFrom } from './starts.js';

/** The target and the sensors are in one line if they lie within this share of the field of it, the sensors with so many deviations. */
const FIELD_SHARE = 0.2;
const DEVIATIONS = 2;
/** With more sensors to spare, their different ranges tell the step from the bias. */
const MOST_SPARE = 3;
/** A side is told by how far the sensors are from their line. All together, that must come to so many of their offsets' spreads. */
const TELLING_SPREADS = 5;

export function hidesSide(
  { sensors, thickness }: Mirror,
  { calibrates, fieldMetres, fixes, model }: LearningPlan,
): boolean {
  const kind = MEASUREMENTS[model];
  if (!calibrates || !kind?.isRange) return false;
  return thickness * Math.sqrt(Math.max(sensors - fixes, 1)) < TELLING_SPREADS * kind.ownSpread(fieldMetres);
}

export function isInLine(position: Vector, mirror: Mirror | undefined, plan: LearningPlan): boolean {
  if (!mirror || !MEASUREMENTS[plan.model]?.isRange || mirror.sensors > plan.fixes + MOST_SPARE) return false;
  return Math.hypot(offsetFrom(mirror, position), DEVIATIONS * mirror.thickness) < FIELD_SHARE * plan.fieldMetres;
}

/** A `bias` that was learned in the line may be such a step. The ellipse is widened to have that at two deviations. */
export function withStepAside(
  position: Gaussian,
  bias: number,
  mirror: Mirror | undefined,
  plan: LearningPlan,
): Gaussian {
  if (!mirror || !(bias > 0) || !isInLine(position.mean, mirror, plan)) return position;
  const range = plan.fieldMetres / (plan.sensors - 1);
  return { mean: position.mean, covariance: add(position.covariance, outer(mirror.normal), (range * bias) / 2) };
}
