// The parameters that change as the target moves, such as a tag's level, which drops when it goes into a pocket.

import { type Gaussian, select, varianceAlong, withMarginal } from '../../math/gaussian.js';
import { add, addVectors, apply, diagonal, dot, identity, inverse, outer, zeros } from '../../math/matrix.js';
import type { LinearStep } from '../../models/motion.js';
import type { LearningPlan } from '../plan.js';

/** The chance in each second that the level jumps, and the most in one step. */
const JUMP_RATE = 0.002;
const MOST_JUMP_CHANCE = 0.02;
/** A step that tells less than this share of what was known of the level shows no jump, and particles could not resolve one. */
const LEAST_GAIN = 0.01;

/** Each is a Gauss–Markov process, in its spreads from its usual value. They are the last entries of a state. */
export class Drift {
  readonly prior: Gaussian;
  readonly step: LinearStep;
  private readonly jumpChance: number;

  constructor(
    private readonly plan: Pick<LearningPlan, 'drifting' | 'level'>,
    stepSeconds: number,
  ) {
    const { drifting } = plan;
    const kept = drifting.map(({ driftSeconds = Number.POSITIVE_INFINITY }) => Math.exp(-stepSeconds / driftSeconds));
    this.prior = { mean: zeros(drifting.length), covariance: identity(drifting.length) };
    this.step = { transition: diagonal(kept), noise: diagonal(kept.map((share) => 1 - share * share)) };
    this.jumpChance = Math.min(JUMP_RATE * stepSeconds, MOST_JUMP_CHANCE);
  }

  /** A state whose level, if that drifts, has this much more variance. */
  widened({ mean, covariance }: Gaussian, variance: number): Gaussian {
    const at = this.plan.level?.among === 'drifting' ? mean.length - this.plan.drifting.length : -1;
    return { mean, covariance: covariance.map((row, i) => (i === at ? row.with(i, row[i] + variance) : row)) };
  }

  /**
   * What a step did to the level is taken as a measurement of it, and held against a jump. The step's information is then
   * applied again, to a prediction that allows for a jump as far as one is likely. So a pocket does not move the track.
   */
  allowingForJump(predicted: Gaussian, posterior: Gaussian, dimensions: number): Gaussian {
    const { drifting, level } = this.plan;
    if (level?.among !== 'drifting') return posterior;
    const at = predicted.mean.length - drifting.length;
    const places = [...zeros(dimensions).keys(), at];
    const [prior, fitted] = [select(predicted, places), select(posterior, places)];
    // The step's innovation along the level, and its precision, with the position left free as far as the prediction allows.
    const row = inverse(prior.covariance)[dimensions];
    const pull = dot(row, addVectors(fitted.mean, prior.mean, -1));
    const precision = row[dimensions] - varianceAlong(row, fitted.covariance);
    if (!(precision > LEAST_GAIN * row[dimensions])) return posterior;
    const widening = 1 + level.jump ** 2 * precision;
    const logOdds = Math.log(this.jumpChance) + ((pull * level.jump) ** 2 / widening - Math.log(widening)) / 2;

    const added = level.jump ** 2 / (1 + Math.exp(-logOdds));
    const kept = added / (1 + added * precision);
    const along = apply(fitted.covariance, row);
    const jumped = {
      mean: addVectors(fitted.mean, along, kept * pull),
      covariance: add(fitted.covariance, outer(along), kept),
    };
    return withMarginal(this.widened(predicted, added), places, jumped);
  }
}
