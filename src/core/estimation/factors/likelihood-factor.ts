import { type Gaussian, marginal } from '../../math/gaussian.js';
import type { Points } from '../../math/points.js';
import type { Likelihood, Measurement, Observation } from '../../models/measurement.js';
import { velocityNames } from '../../models/motion.js';
import type { Variables } from '../variables.js';
import type { Factor, Site } from './factor.js';
import { MomentMatcher } from './moment-matching.js';

/** The factor of a model that gives only a likelihood, and no residual. Moment matching finds its site. */
export class LikelihoodFactor implements Factor {
  /** It is over the first so many variables, and this takes points of those. */
  private readonly size: number;
  private readonly measurement: Likelihood;

  constructor(
    measurement: Measurement,
    private readonly observation: Observation,
    variables: Variables,
    private readonly field: Gaussian,
  ) {
    const { dimensions, driftAt } = variables;
    const names = [...(measurement.usesVelocity ? velocityNames(dimensions) : []), ...(measurement.uses ?? [])];
    const ownOf = (points: Points): Points => [
      ...points.slice(0, dimensions),
      ...names.map((name) => points[variables.at(name)]),
    ];
    this.size = names.length > 0 ? driftAt : dimensions;
    this.measurement = {
      detector: measurement.detector,
      addLogLikelihood: (into, points, seen) => measurement.addLogLikelihood(into, ownOf(points), seen),
    };
  }

  siteOver(region: Gaussian): Site {
    const { field, measurement, observation, size } = this;
    const matcher = MomentMatcher.of(size);
    const { information, best } = matcher.lookAround(measurement, observation, marginal(region, size));
    const heard = Number(observation.readings.length > 0);
    const isSurprised =
      heard > 0 && size === field.mean.length && matcher.fitsBetterIn(field, measurement, observation, best);
    return { information, heard, fresh: heard, suspects: Number(isSurprised) };
  }

  addLogLikelihood(into: Float64Array, points: Points): void {
    this.measurement.addLogLikelihood(into, points, this.observation);
  }
}
