import { type Gaussian, marginal, withPosition } from '../math/gaussian.js';
import { type Matrix, trace, zeros } from '../math/matrix.js';
import {
  addLogDensity,
  addSquares,
  allocatePoints,
  drawGaussian,
  equalWeights,
  moments,
  type Points,
} from '../math/points.js';
import { normaliseTempered, resampleIndices, selectPoints } from '../math/weights.js';
import { type Cloud, Draws } from './draws.js';
import type { Estimate, FilterContext } from './filter.js';

/** With the guards, weights are tempered until this share of the particles counts. */
const LEAST_SHARE = 0.05;
/** Fewer effective particles than this is a collapse, and worth a warning. */
const COLLAPSED = 1.5;
/** One ancestor can stand for the whole prediction only while the posterior is at most this many steps' noise wide. */
const ANCESTOR_LIMIT = 5;

/** The steps of section 3.1 that a sensor takes alone. */
export class LocalFilter {
  private state: Gaussian;
  private predicted: Gaussian;
  private proposal: Gaussian;
  /** The motion noise, in a step that pairs each particle with one ancestor. */
  private pairing: Matrix | undefined;
  private readonly draws: Draws;
  private readonly particles: Points;
  private readonly weights: Float64Array;
  private readonly ancestors: Points;
  private readonly scratch: Points;
  private readonly indices: Int32Array;
  private readonly uniform: Float64Array;

  constructor(private readonly context: FilterContext) {
    const { dimensions, prior, random, settings } = context;
    this.state = this.predicted = this.proposal = prior;
    this.draws = new Draws(context);
    this.particles = drawGaussian(marginal(prior, dimensions), settings.particles, random);
    this.weights = equalWeights(settings.particles);
    this.uniform = equalWeights(settings.particles);
    this.ancestors = allocatePoints(dimensions, settings.particles);
    this.scratch = allocatePoints(dimensions, settings.particles);
    this.indices = new Int32Array(settings.particles);
  }

  /** Steps 1 and 2: resamples, moves the particles on, and returns the predicted position as a Gaussian. */
  predict(): Gaussian {
    const { motion, random, dimensions } = this.context;
    this.pairing = this.pairsWithAncestors() ? motion.diffusion : undefined;
    if (this.pairing) {
      resampleIndices(this.weights, random.uniform(), this.indices);
      selectPoints(this.particles, this.indices, this.ancestors);
      const temporary = selectPoints(this.particles, this.indices, this.scratch);
      motion.advance(temporary, random);
      this.predicted = moments(temporary, this.uniform);
    } else {
      this.predicted = motion.predict(this.state, random);
    }
    return marginal(this.predicted, dimensions);
  }

  /** Step 4. */
  draw(proposal: Gaussian, step: number): Cloud {
    this.proposal = proposal;
    return this.draws.from(proposal, step);
  }

  /** Steps 6 and 7. Overwrites `logLikelihood`, the joint log-likelihood at each particle of the cloud. */
  weigh(cloud: Cloud, logLikelihood: Float64Array): Estimate {
    const { settings, warn } = this.context;
    const logWeights = logLikelihood;
    this.addLogPrior(logWeights, cloud.points);
    addSquares(logWeights, cloud.white, 0.5); // divides by the proposal's density
    const least = settings.guards ? Math.max(LEAST_SHARE * settings.particles, 3) : 0;
    const effectiveParticles = normaliseTempered(logWeights, this.weights, least);
    for (const [i, axis] of cloud.points.entries()) this.particles[i].set(axis);

    if (effectiveParticles === 0) {
      warn('the weights collapsed: no particle is possible, so the prediction is kept');
      return { state: this.restart(marginal(this.predicted, cloud.mean.length)), effectiveParticles };
    }
    if (effectiveParticles < COLLAPSED) warn('the weights collapsed onto one particle');
    this.state = withPosition(this.predicted, moments(this.particles, this.weights));
    return { state: this.state, effectiveParticles };
  }

  private pairsWithAncestors(): boolean {
    const { motion, settings } = this.context;
    if (!motion.diffusion || settings.weights === 'predicted') return false;
    return settings.weights === 'ancestor' || trace(this.state.covariance) <= ANCESTOR_LIMIT * trace(motion.diffusion);
  }

  private addLogPrior(into: Float64Array, points: Points): void {
    const { dimensions, random } = this.context;
    if (!this.pairing) {
      addLogDensity(into, marginal(this.predicted, dimensions), points, this.scratch);
      return;
    }
    // Resampling keeps the particles' order, so the pairs start at a random place to be independent of the draws.
    const count = into.length;
    const start = Math.floor(random.uniform() * count);
    for (let i = 0; i < dimensions; i++) {
      const [step, to, from] = [this.scratch[i], points[i], this.ancestors[i]];
      for (let j = 0, k = start; j < count; j++, k = k + 1 < count ? k + 1 : 0) step[j] = to[j] - from[k];
    }
    addLogDensity(into, { mean: zeros(dimensions), covariance: this.pairing }, this.scratch, this.ancestors);
  }

  private restart(position: Gaussian): Gaussian {
    const drawn = drawGaussian(position, this.weights.length, this.context.random);
    for (const [i, axis] of drawn.entries()) this.particles[i].set(axis);
    this.weights.set(this.uniform);
    this.state = withPosition(this.predicted, position);
    return this.state;
  }
}
