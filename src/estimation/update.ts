// The one update: an iterated information filter over a few hypotheses at once. Each pass is one network sum.
// A step, a search and a calibration differ only in their priors and in the factors that the sensors give.

import { informationCentre } from '../consensus/centred.js';
import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, mahalanobis, pack, packedSize, toGaussian, toInformation, unpack } from '../math/gaussian.js';
import { trace, type Vector } from '../math/matrix.js';
import { pooled } from '../math/pool.js';
import type { AllReduce } from './all-reduce.js';
import type { Blocks } from './blocks.js';
import { GATE, LADDER_RATIO } from './scales.js';

/** From a rough guess, this many damped passes bring the damping under a twentieth. */
export const DAMPED_PASSES = 4;

/** What is added up beside each factor. Zeros at the end of a message are not sent. */
export interface Votes {
  /** The sensors that hear the target, and those of them whose readings do not fit. */
  heard: number;
  suspects: number;
}

export interface Tally extends Votes {
  /** The log-likelihood of the readings, or 0 where nothing is compared. */
  score: number;
  /** Where there are pings: the sensors that have heard a later one in this step. */
  waiting?: number;
}

export interface Fit extends Tally {
  posterior: Gaussian;
}

export interface Problem {
  phase: string;
  /** One for each hypothesis. */
  priors: readonly Gaussian[];
  /** The most hypotheses that this phase ever has, so that sensors that hold different numbers can still add up. */
  slots: number;
  /** Of the first passes. The rest have none. See `Channel.weigh`. */
  dampings?: readonly number[];
  /** The factors do not depend on where they are linearised, so no further pass could help. */
  isLinear?: boolean;
  /** The noise is minute beside the model's curvature, so passes go on until the answer moves by under a deviation. */
  isFine?: boolean;
  effort?: number;
  /** What the priors are over, if not the position alone. */
  blocks?: Blocks;
  /** Adds this sensor's Gaussian factor for one hypothesis, linearised over `around`, to a packed information form. */
  addFactor(hypothesis: number, around: Gaussian, damping: number, into: Float64Array): Tally;
}

/** Counts meet thresholds exactly, so the last digits of a sum must not let sensors decide differently. */
const counted = (sum: number): number => Math.round(1024 * sum) / 1024;

/** The last so many of the dampings that lead from a rough guess. */
export function dampingsOf(passes: number): number[] {
  return Array.from({ length: passes }, (_, pass) => LADDER_RATIO ** (passes - DAMPED_PASSES - pass));
}

/**
 * Passes go on while an answer lies outside the gate round where it was linearised, up to two more than a search damps.
 * A fit's `score` is the logarithm of its likelihood and its prior at their peak.
 */
export function* update(network: AllReduce, problem: Problem): Exchange<Fit[]> {
  const { phase, priors, slots, isLinear, effort, blocks } = problem;
  const dimensions = priors[0].mean.length;
  const size = packedSize(dimensions);
  const tallies = blocks?.at.ping ? 4 : 3;
  const stride = size + tallies;
  const shortLengths = [0];
  for (let sent = 0; sent < tallies; sent++) shortLengths.push(size + sent);
  for (let h = 1; h < slots; h++) shortLengths.push(h * stride);
  // About the prediction, a factor's vector is of the size of its matrix. A calibration has no place, and is near 0 as it is.
  const place = priors[0].mean.slice(0, blocks?.dimensions);
  const centre = phase === 'learning' ? undefined : informationCentre(place, dimensions, slots, stride);
  const runs: number[] = [];
  for (let h = 0; h < priors.length; h++)
    runs.push(...(centre ? [size] : [dimensions, size - dimensions]), 2, tallies - 2);
  const common = pooled(slots * stride);
  for (const [h, prior] of priors.entries()) common.set(pack(toInformation(prior)), h * stride);

  let { dampings = [] } = problem;
  let arounds = priors;
  let earlier: Fit[] | undefined;
  for (let pass = 0, isRepeated = false; ; pass++) {
    const values = pooled(common.length);
    for (const [h, around] of arounds.entries()) {
      const into = h === 0 ? values : values.subarray(h * stride);
      const { heard, suspects, score, waiting } = problem.addFactor(h, around, dampings[pass] ?? 0, into);
      into[size] = heard;
      into[size + 1] = suspects;
      into[size + 2] = score;
      if (waiting) into[size + 3] = waiting;
    }
    const sum = yield* network.sum({ phase, values, shortLengths, runs, centre, common }, effort);
    let isSettled = pass >= dampings.length;
    const fits = arounds.map((around, h): Fit => {
      const posterior = toGaussian(unpack(sum, dimensions, h * stride));
      const at = h * stride + size;
      // A rival that most sensors lack, or whose prior the sum lacks, is left over from a time when they were apart.
      const isStray =
        h > 0 && (2 * sum[at] < sum[size] || !(trace(posterior.covariance) < 2 * trace(priors[h].covariance)));
      if (isStray) return { posterior: priors[h], heard: 0, suspects: 0, score: Number.NEGATIVE_INFINITY };
      isSettled &&= isLinear || mahalanobis(posterior, around.mean, blocks?.curved) < (problem.isFine ? 1 : GATE);
      // The sensors scored the place that they linearised about. From there to the peak, the logarithm is a parabola.
      const rise = (): number => (mahalanobis(posterior, around.mean) - mahalanobis(priors[h], around.mean)) / 2;
      const score = sum[at + 2] && !blocks?.awaitsPing(around) ? sum[at + 2] + rise() : 0;
      return {
        posterior,
        heard: counted(sum[at]),
        suspects: counted(sum[at + 1]),
        score,
        waiting: tallies > 3 ? sum[at + 3] : 0,
      };
    });
    // A sensor that is out of step goes on after the others have settled. It must end with their answer, or it stays so.
    if (earlier && pass >= dampings.length && 2 * fits[0].heard <= earlier[0].heard) return earlier;
    earlier = fits;
    if (network.isAveraged && dampings.length === 0) {
      // Sensors whose sums differ could not agree on another pass. One that went on alone would count only itself, and
      // so be far enough off to go on alone in the next step too.
      if (pass === (blocks?.at.ping ? 1 : 0)) return fits;
    } else if (!isRepeated && blocks?.awaitsPing(arounds[0]) && !blocks.awaitsPing(fits[0].posterior)) {
      // The pass that finds a ping's time can neither weigh arrivals nor score them, so one far off misleads it.
      if (isSettled && priors.length === 1) return fits;
      if (dampings.length === 0 && mahalanobis(priors[0], fits[0].posterior.mean, blocks.tracked) > GATE)
        dampings = dampingsOf(DAMPED_PASSES);
      [pass, isRepeated] = [pass - 1, true];
    } else if (isSettled || pass > Math.max(DAMPED_PASSES, dampings.length)) return fits;
    arounds = fits.map((fit) => fit.posterior);
  }
}

/** Adds to a packed information form the news that slopes · x is `value`, with that weight. */
export function addEquation(into: Float64Array, slopes: Vector, value: number, weight: number): void {
  let next = 0;
  for (let i = 0; i < slopes.length; i++) into[next++] += weight * slopes[i] * value;
  for (let i = 0; i < slopes.length; i++) for (let j = 0; j <= i; j++) into[next++] += weight * slopes[i] * slopes[j];
}
