// How `lean` saves traffic where every likelihood is known: one pass of moment matching, in which most sensors keep quiet.

import type { Site } from '../estimation/factors/factor.js';
import { MomentMatcher } from '../estimation/factors/moment-matching.js';
import type { Task } from '../estimation/family.js';
import type { Problem } from '../estimation/update.js';
import { type Gaussian, mahalanobis, marginal } from '../math/gaussian.js';
import { add, addVectors, outer, trace, type Vector } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { FilterContext } from './filter.js';

/** A sensor keeps quiet if it has less to say than this share of what the average sensor said last time. */
const QUIET_SHARE = 0.25;
/** A correction longer than this, in squared deviations of the prediction, shows that the motion model is too slow. */
const USUAL_CORRECTION = 0.5;
/** Observed loss is answered with more rounds, up to this factor. */
const MOST_EFFORT = 1.45;

export class Thrift {
  /** How much the last step's readings added, as a share of what was known before. */
  private gain = 0;
  /** The part of the last correction that a random walk cannot account for. */
  private overrun: Vector | undefined;

  constructor(private readonly context: FilterContext) {}

  /** There is none without a track, or while rivals must be scored. */
  problemOf({ belief, sensors, isSearching }: Task): Problem | undefined {
    if (isSearching || belief.hypotheses.length > 1) return undefined;
    const { overrun } = this;
    const [{ histories, state }, [sensor]] = [belief.lead, sensors.all];
    const { mean, covariance } = marginal(state, this.context.dimensions);
    const isSuspect = sensor.hears(sensors.step) && sensor.channels.some((each) => histories.of(each).suspicion >= 1);
    return {
      phase: 'fusion',
      variables: sensors.variables,
      priors: [{ mean, covariance: overrun ? add(covariance, outer(overrun)) : covariance }],
      factors: [[{ siteOver: (region) => this.siteOver(region, sensor.observation, isSuspect) }]],
      slots: belief.most,
      isLinear: true,
      effort: Math.min(1 + 2 * this.context.network.neighbourhood.lossRate, MOST_EFFORT),
    };
  }

  learn(predicted: Gaussian, posterior: Gaussian): void {
    this.gain = trace(predicted.covariance) / trace(posterior.covariance) - 1;
    // A state with a velocity carries a correction forward by itself.
    const excess =
      this.context.motion.restVariances.length > 0 ? 0 : 1 - USUAL_CORRECTION / mahalanobis(predicted, posterior.mean);
    this.overrun =
      excess > 0 ? addVectors(posterior.mean, predicted.mean, -1).map((value) => value * Math.sqrt(excess)) : undefined;
  }

  reset(): void {
    [this.gain, this.overrun] = [0, undefined];
  }

  private siteOver(region: Gaussian, observation: Observation, isSuspect: boolean): Site {
    const { dimensions, field, measurement, network } = this.context;
    const matcher = MomentMatcher.of(dimensions);
    const { information, strength, shift, best } = matcher.lookAround(measurement, observation, region);
    const isQuiet = Math.max(strength, (shift * shift) / 4) < (QUIET_SHARE * this.gain) / network.size;
    const isSurprised = !measurement.additive && matcher.fitsBetterIn(field, measurement, observation, best);
    return { information: isQuiet ? undefined : information, suspects: Number(isSurprised || isSuspect) };
  }
}
