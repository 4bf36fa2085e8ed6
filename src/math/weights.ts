import type { Points } from './points.js';

/** exp of anything under this is lost beside the largest weight, which is 1. */
const NEGLIGIBLE_LOG = -36;

export function largest(values: Float64Array): number {
  let most = Number.NEGATIVE_INFINITY;
  for (let j = 0; j < values.length; j++) if (values[j] > most) most = values[j];
  return most;
}

/**
 * Turns log-weights, times `power`, into weights that sum to 1, and returns the effective number of particles.
 * If no particle has any weight, it returns 0 and makes the weights equal.
 */
export function normalise(logWeights: Float64Array, into: Float64Array, power = 1): number {
  const most = largest(logWeights);
  if (!Number.isFinite(most)) {
    into.fill(1 / into.length);
    return 0;
  }
  let sum = 0;
  let squares = 0;
  for (let j = 0; j < into.length; j++) {
    const log = power * (logWeights[j] - most);
    const weight = log > NEGLIGIBLE_LOG ? Math.exp(log) : 0;
    into[j] = weight;
    sum += weight;
    squares += weight * weight;
  }
  const factor = 1 / sum;
  for (let j = 0; j < into.length; j++) into[j] *= factor;
  return (sum * sum) / squares;
}

/** Tempering stops when the effective number is this near to the one wanted, as a logarithm. */
const TEMPERING_TOLERANCE = 0.15;

/**
 * Normalises again, with the power that leaves about `wanted` effective particles. `effective` is what a power of 1
 * left. The power may be anywhere down to 1e-30, so it is sought on a logarithmic scale.
 */
function temper(logWeights: Float64Array, into: Float64Array, wanted: number, effective: number): void {
  let low = Number.NEGATIVE_INFINITY;
  let high = 0;
  let log = 0;
  let excess = Math.log(effective / wanted);
  for (let attempt = 0; attempt < 40 && Math.abs(excess) > TEMPERING_TOLERANCE; attempt++) {
    if (excess < 0) high = log;
    else low = log;
    // Along one constraint the effective number goes with the inverse square root of the power.
    const guess = log + 2 * excess;
    log = guess > low && guess < high ? guess : (low + high) / 2;
    excess = Math.log(normalise(logWeights, into, Math.exp(log)) / wanted);
  }
}

/** Normalises, and tempers if fewer than `wanted` particles count. Returns the effective number before that. */
export function normaliseTempered(logWeights: Float64Array, into: Float64Array, wanted: number): number {
  const effective = normalise(logWeights, into);
  if (effective > 0 && effective < wanted) temper(logWeights, into, wanted, effective);
  return effective;
}

/** Systematic resampling: fills `into` with indices, each drawn in proportion to its weight. `offset` is in [0, 1). */
export function resampleIndices(weights: Float64Array, offset: number, into: Int32Array): Int32Array {
  // The last index with any weight takes whatever rounding left over.
  let last = weights.length - 1;
  while (last > 0 && weights[last] === 0) last--;
  const stride = 1 / into.length;
  let index = 0;
  let reached = weights[0];
  for (let j = 0; j < into.length; j++) {
    const position = (j + offset) * stride;
    while (reached <= position && index < last) reached += weights[++index];
    into[j] = index;
  }
  return into;
}

export function selectPoints(points: Points, indices: Int32Array, into: Points): Points {
  for (let i = 0; i < into.length; i++) {
    const from = points[i];
    const out = into[i];
    for (let j = 0; j < indices.length; j++) out[j] = from[indices[j]];
  }
  return into;
}
