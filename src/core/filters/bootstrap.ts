import type { Exchange } from '../consensus/exchange.js';
import type { Estimate } from '../estimation/estimate.js';
import { identity, scale } from '../math/matrix.js';
import { allocatePoints, drawGaussian, moments, type Points } from '../math/points.js';
import { isInside } from '../math/polygon.js';
import type { Random } from '../math/random.js';
import { normalise, resample } from '../math/weights.js';
import type { Observation } from '../models/measurement.js';
import { advanceBy } from '../models/motion.js';
import { estimateOf } from './collapse.js';
import { atCentre } from './cpf.js';
import type { FilterContext, FilterKind } from './filter.js';
import { evidenceIn } from './fusion.js';
import type { PlainFilter } from './plain.js';

/** The prior may be far wider than any later prediction, so it is drawn from this many times as densely, up to a limit. */
const FIRST_DENSITY = 25;
const MOST_FIRST_PARTICLES = 500_000;
/**
 * Readings that leave fewer effective particles than this are taken in stages, by progressive correction. Each stage has
 * the power of the likelihood that leaves this share, and its kernel has that share of the variance.
 */
const LEAST_EFFECTIVE = 10;
const STAGE_SHARE = 0.1;
const KERNEL_SHARE = 0.25;
const MOST_STAGES = 20;
const MOST_HALVINGS = 40;

/** The yardstick: one plain particle filter on all readings. It fits no Gaussian on the way, and so keeps every mode. */
export const bootstrap: FilterKind = {
  ...atCentre((context) => new Bootstrap(context)),
  particles: 20_000,
  particleReals: 12,
};

class Bootstrap implements PlainFilter {
  private particles: Points;

  constructor(private readonly context: FilterContext) {
    const { prior, random, settings } = context;
    this.particles = drawGaussian(prior, Math.min(FIRST_DENSITY * settings.particles, MOST_FIRST_PARTICLES), random);
  }

  /** It has every reading at hand, and so sends nothing. */
  *step(observations: readonly Observation[]): Exchange<Estimate> {
    const { motion, random, settings, warn } = this.context;
    motion.advance(this.particles, random);
    const weights = new Float64Array(this.particles[0].length);
    let effectiveParticles = 0;
    for (let left = 1, stage = 0; left > 0; stage++) {
      if (stage > 0) this.particles = regularised(this.particles, weights, random);
      const logs = this.logLikelihoods(observations);
      const weigh = (power: number): number =>
        normalise(
          logs.map((log) => power * log),
          weights,
        );
      let power = left;
      effectiveParticles = weigh(power);
      const isTooSharp = effectiveParticles > 0 && effectiveParticles < LEAST_EFFECTIVE && stage < MOST_STAGES;
      for (let n = 0; isTooSharp && n < MOST_HALVINGS && effectiveParticles < STAGE_SHARE * weights.length; n++) {
        power /= 2;
        effectiveParticles = weigh(power);
      }
      left -= power;
    }
    const estimate = estimateOf(this.particles, weights, effectiveParticles, warn);
    this.particles = resample(
      this.particles,
      weights,
      random,
      allocatePoints(this.particles.length, settings.particles),
    );
    return estimate;
  }

  private logLikelihoods(observations: readonly Observation[]): Float64Array {
    const { area, dimensions } = this.context;
    const positions = this.particles.slice(0, dimensions);
    const logs = new Float64Array(positions[0].length);
    for (const [measurement, seen] of evidenceIn(this.context, observations))
      measurement.addLogLikelihood(logs, positions, seen);
    for (let j = 0; area && j < logs.length; j++)
      if (!isInside(area, positions[0][j], positions[1][j])) logs[j] = Number.NEGATIVE_INFINITY;
    return logs;
  }
}

/** Resamples, and parts the copies by a kernel that keeps the mean and the covariance, as Liu and West do. */
function regularised(particles: Points, weights: Float64Array, random: Random): Points {
  const { mean, covariance } = moments(particles, weights);
  const drawn = resample(particles, weights, random, allocatePoints(particles.length, weights.length));
  const shrink = Math.sqrt(1 - KERNEL_SHARE);
  const kernel = { transition: scale(identity(mean.length), shrink), noise: scale(covariance, KERNEL_SHARE) };
  advanceBy({ ...kernel, offset: mean.map((value) => (1 - shrink) * value) }, drawn, random);
  return drawn;
}
