// Where the target is in a line with range sensors, a step y to either side adds y² / 2r to ranges of r. That passes for a bias.

import type { Gaussian } from '../math/gaussian.js';
import { add, outer, type Vector } from '../math/matrix.js';
import { MEASUREMENTS } from '../models/table.js';
import type { LearningPlan } from './plan.js';
import { type Mirror, offsetFrom } from './starts.js';

/** The target and the sensors are in one line if they lie within this share of the field of it, the sensors with so many deviations. */
const FIELD_SHARE = 0.2;
const DEVIATIONS = 2;

export function isInLine(position: Vector, mirror: Mirror | undefined, plan: LearningPlan): boolean {
  if (!mirror || !MEASUREMENTS[plan.model]?.isRange) return false;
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
