import { kernels, padded, workspace } from './kernels.js';
import type { Points } from './points.js';
import type { Random } from './random.js';

/** Tempering stops when the effective number is this near to the one wanted, as a logarithm. */
const TEMPERING_TOLERANCE = 0.25;
const MOST_TEMPERINGS = 40;

export function largest(values: Float64Array): number {
  return kernels.largest(workspace.begin().put(values), values.length, padded(values.length));
}

/**
 * Turns log-weights into weights that sum to 1, and returns the effective number of particles. If that is under `least`,
 * the weights are tempered: raised to the power that leaves about so many. If no particle has any weight, it returns 0
 * and makes the weights equal.
 */
export function normalise(logWeights: Float64Array, into: Float64Array, least = 0): number {
  const count = into.length;
  const length = padded(count);
  const out = workspace.begin().reserve(length + 1);
  const logs = workspace.put(logWeights);
  const most = kernels.largest(logs, count, length);
  if (!Number.isFinite(most)) {
    into.fill(1 / count);
    return 0;
  }
  const effective = kernels.exponentiate(logs, length, most, 1, out);

  // The power may be anywhere down to 1e-30, so its logarithm is sought, between `low` and `high`.
  let low = Number.NEGATIVE_INFINITY;
  let high = 0;
  let log = 0;
  let excess = effective < least ? Math.log(effective / Math.min(least, count)) : 0;
  for (let attempt = 0; attempt < MOST_TEMPERINGS && Math.abs(excess) > TEMPERING_TOLERANCE; attempt++) {
    if (excess < 0) high = log;
    else low = log;
    // Along one constraint the effective number goes with the inverse square root of the power.
    const guess = log + 2 * excess;
    log = guess > low && guess < high ? guess : (low + high) / 2;
    excess = Math.log(kernels.exponentiate(logs, length, most, Math.exp(log), out) / Math.min(least, count));
  }
  kernels.divideBySum(out, length);
  workspace.take(out, into);
  return effective;
}

/**
 * Systematic resampling: fills `into` with points drawn in proportion to their weights. The copies of one point come
 * out side by side, starting at a random place, so that pairing them with another cloud by index is a random pairing.
 */
export function resample(points: Points, weights: Float64Array, random: Random, into: Points): Points {
  const drawn = into[0].length;
  const indices = workspace.begin().zeros((drawn + 1) >> 1);
  kernels.resampleIndices(workspace.put(weights), weights.length, drawn, random.uniform(), indices);
  const start = Math.floor(random.uniform() * drawn);
  const out = workspace.reserve(drawn);
  for (let i = 0; i < into.length; i++) {
    kernels.gather(workspace.put(points[i]), indices, drawn, start, out);
    workspace.take(out, into[i]);
  }
  return into;
}

/** Scales log-weights down, in place, until on average they lie at most `depth` under the largest. */
export function soften(logWeights: Float64Array, depth: number): Float64Array {
  const most = largest(logWeights);
  let sum = 0;
  let count = 0;
  for (let j = 0; j < logWeights.length; j++) {
    if (logWeights[j] === Number.NEGATIVE_INFINITY) continue;
    sum += most - logWeights[j];
    count++;
  }
  const factor = (depth * count) / sum;
  if (factor < 1) for (let j = 0; j < logWeights.length; j++) logWeights[j] *= factor;
  return logWeights;
}
