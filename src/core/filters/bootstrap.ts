import type { Exchange } from '../consensus/exchange.js';
import type { Estimate } from '../estimation/estimate.js';
import { allocatePoints, drawGaussian, moments, type Points } from '../math/points.js';
import { isInside } from '../math/polygon.js';
import { normalise, resample } from '../math/weights.js';
import type { Observation } from '../models/measurement.js';
import { atCentre } from './cpf.js';
import type { FilterContext, FilterKind } from './filter.js';
import { evidenceIn } from './fusion.js';
import { COLLAPSED } from './local-filter.js';
import type { PlainFilter } from './plain.js';

/** The prior may be far wider than any later prediction, so it is drawn from this many times as densely, up to a limit. */
const FIRST_DENSITY = 25;
const MOST_FIRST_PARTICLES = 500_000;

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

  // biome-ignore lint/correctness/useYield: it has every reading at hand, and so sends nothing
  *step(observations: readonly Observation[]): Exchange<Estimate> {
    const { area, dimensions, motion, random, settings, warn } = this.context;
    const { particles } = this;
    motion.advance(particles, random);
    const positions = particles.slice(0, dimensions);
    const [logs, weights] = allocatePoints(2, positions[0].length);
    for (const [measurement, seen] of evidenceIn(this.context, observations))
      measurement.addLogLikelihood(logs, positions, seen);
    for (let j = 0; area && j < logs.length; j++)
      if (!isInside(area, positions[0][j], positions[1][j])) logs[j] = Number.NEGATIVE_INFINITY;

    const effectiveParticles = normalise(logs, weights);
    if (effectiveParticles === 0) warn('the weights collapsed: no particle is possible, so the prediction is kept');
    else if (effectiveParticles < COLLAPSED) warn('the weights collapsed onto one particle');
    const state = moments(particles, weights);
    this.particles = resample(particles, weights, random, allocatePoints(particles.length, settings.particles));
    return { state, effectiveParticles };
  }
}
