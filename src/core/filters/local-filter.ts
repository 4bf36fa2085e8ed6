import type { Estimate } from '../estimation/estimate.js';
import { type Gaussian, marginal, withPosition } from '../math/gaussian.js';
import { trace } from '../math/matrix.js';
import {
  addLogDensity,
  addSquares,
  allocatePoints,
  copyPoints,
  drawGaussian,
  equalWeights,
  moments,
  type Points,
} from '../math/points.js';
import { normalise, resample } from '../math/weights.js';
import { COLLAPSED, estimateOf } from './collapse.js';
import { type Cloud, Draws } from './draws.js';
import type { FilterContext } from './filter.js';

/** With the guards, weights are tempered until this share of the particles counts, and enough for a covariance. */
const LEAST_SHARE = 0.05;
const LEAST_PARTICLES = 4;

export const leastEffective = (particles: number): number => Math.max(LEAST_SHARE * particles, LEAST_PARTICLES);

/** The steps of section 3.1 that a sensor takes alone. */
export class LocalFilter {
  private state: Gaussian;
  private predicted: Gaussian;
  /** The motion's variance, in a step that pairs each particle with one ancestor. */
  private pairing: number | undefined;
  private readonly draws: Draws;
  private readonly particles: Points;
  private readonly weights: Float64Array;
  private readonly ancestors: Points;

  constructor(private readonly context: FilterContext) {
    const { dimensions, prior, random, settings } = context;
    this.state = this.predicted = prior;
    this.particles = drawGaussian(marginal(prior, dimensions), settings.particles, random);
    this.draws = new Draws(context, this.particles);
    this.weights = equalWeights(settings.particles);
    this.ancestors = allocatePoints(dimensions, settings.particles);
  }

  restart(state: Gaussian): void {
    const { dimensions, random, settings } = this.context;
    this.state = state;
    copyPoints(drawGaussian(marginal(state, dimensions), settings.particles, random), this.particles);
    this.weights.fill(1 / settings.particles);
  }

  /** Steps 1 and 2: resamples, moves the particles on, and returns the predicted position as a Gaussian. */
  predict(): Gaussian {
    const { motion, random, dimensions } = this.context;
    this.pairing = this.pairingVariance();
    if (this.pairing) {
      resample(this.particles, this.weights, random, this.ancestors);
      const temporary = copyPoints(this.ancestors, this.particles);
      motion.advance(temporary, random);
      this.predicted = moments(temporary);
    } else {
      // No ancestor is needed, so the moments move on with no sampling noise.
      this.predicted = motion.predict(this.state, random);
    }
    return marginal(this.predicted, dimensions);
  }

  /** Step 4. The cloud takes the place of the particles. */
  draw(proposal: Gaussian, step: number): Cloud {
    const cloud = this.draws.from(proposal, step);
    cloud.checked = this.context.settings.guards && !this.pairing;
    return cloud;
  }

  /** Steps 6 and 7. Overwrites `logWeights`, which starts as the joint log-likelihood at each particle of the cloud. */
  weigh(cloud: Cloud, logWeights: Float64Array): Estimate {
    const { dimensions, random, settings, warn } = this.context;
    const predicted = marginal(this.predicted, dimensions);
    if (this.pairing) addSquares(logWeights, cloud.points, -0.5 / this.pairing, this.ancestors);
    else addLogDensity(logWeights, predicted, cloud.points);
    addSquares(logWeights, cloud.white, 0.5); // divides by the proposal's density

    const least = settings.guards ? leastEffective(settings.particles) : 0;
    const effectiveParticles = normalise(logWeights, this.weights, least);
    const isTempered = effectiveParticles > 0 && effectiveParticles < least;
    if (isTempered && effectiveParticles < COLLAPSED) warn('the weights collapsed, and were tempered');
    const estimate = estimateOf(cloud.points, this.weights, isTempered ? least : effectiveParticles, warn);
    if (effectiveParticles === 0) copyPoints(drawGaussian(predicted, settings.particles, random), this.particles);
    this.state = effectiveParticles === 0 ? this.predicted : withPosition(this.predicted, estimate.state);
    return { state: this.state, effectiveParticles, doubt: estimate.doubt };
  }

  private pairingVariance(): number | undefined {
    const { dimensions, motion, settings } = this.context;
    if (!motion.stepVariance || settings.weights === 'predicted') return undefined;
    // One ancestor can stand for the whole prediction only while a step's noise is wider than the posterior.
    const narrow = trace(this.state.covariance) <= dimensions * motion.stepVariance;
    return narrow || settings.weights === 'ancestor' ? motion.stepVariance : undefined;
  }
}
