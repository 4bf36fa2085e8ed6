import { type Gaussian, marginal } from '../../math/gaussian.js';
import type { Points } from '../../math/points.js';
import type { Measurement, Observation } from '../../models/measurement.js';
import type { Variables } from '../variables.js';
import type { Factor, Site } from './factor.js';
import { MomentMatcher } from './moment-matching.js';

/** The factor of a model that gives only a likelihood, and no residual. Moment matching finds its site. */
export class LikelihoodFactor implements Factor {
  private readonly size: number;

  constructor(
    private readonly measurement: Measurement,
    private readonly observation: Observation,
    { dimensions, driftAt }: Variables,
    private readonly field: Gaussian,
  ) {
    this.size = measurement.usesVelocity ? driftAt : dimensions;
  }

  siteOver(region: Gaussian): Site {
    const { field, measurement, observation, size } = this;
    const matcher = MomentMatcher.of(size);
    const { information, best } = matcher.lookAround(measurement, observation, marginal(region, size));
    const heard = Number(observation.readings.length > 0);
    const isSurprised =
      heard > 0 && !measurement.usesVelocity && matcher.fitsBetterIn(field, measurement, observation, best);
    return { information, heard, fresh: heard, suspects: Number(isSurprised) };
  }

  addLogLikelihood(into: Float64Array, points: Points): void {
    this.measurement.addLogLikelihood(into, points.slice(0, this.size), this.observation);
  }
}
