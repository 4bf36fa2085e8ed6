// One hypothesis's weighted particles, and the steps of section 3.1 that a sensor takes alone with them.

import { type Gaussian, marginal, regressionOn } from '../math/gaussian.js';
import { apply, cholesky, invertLower, zeros } from '../math/matrix.js';
import {
  addLogDensity,
  addSquares,
  allocatePoints,
  fillNormal,
  mapPoints,
  moments,
  type Points,
  transformPoints,
  whiten,
} from '../math/points.js';
import { hashStream, mixHash } from '../math/random.js';
import { normalise, resample } from '../math/weights.js';
import { type Cloud, Draws } from './draws.js';
import type { FilterContext } from './filter.js';
import { leastEffective } from './local-filter.js';

/** The predicted density is a kernel estimate from at most so many ancestors, since each is held against every particle. */
const MOST_ANCESTORS = 100;
/** A kernel has this share of the prediction's variance. */
const KERNEL_SHARE = 0.5;
/** A few kernels have no tails to speak of, so this share of the density is the Gaussian of the same moments. */
const DEFENSIVE_SHARE = 0.3;

/** The predicted density: its moments, and the temporary particles that give it its shape, with a mean of 0 and a covariance of I. */
export interface Prediction {
  moments: Gaussian;
  shape?: Points;
}

export class Particles {
  private readonly draws: Draws;
  private readonly weights: Float64Array;
  private readonly seed: number;
  private cloud: Cloud | undefined;
  private state: Gaussian | undefined;
  private step = 0;

  /** They span `size` variables, which are all that the likelihood depends on. */
  constructor(
    private readonly context: FilterContext,
    size: number,
  ) {
    const { settings, sharedRandom } = context;
    this.draws = new Draws({ ...context, dimensions: size, settings: { ...settings, guards: true } });
    this.weights = new Float64Array(settings.particles);
    this.seed = sharedRandom('ancestors').uniform() * 2 ** 32;
  }

  /** Steps 1 and 2: resamples, and moves each ancestor on. The moments are known exactly, and so have no sampling noise. */
  predict(moments: Gaussian, step: number): Prediction {
    const { cloud, context, state } = this;
    const { dimensions, motion, prior, settings } = context;
    if (!cloud || !state) return { moments };
    // All sensors draw alike, so that they hold the same particles.
    const random = hashStream(mixHash(this.seed, step));
    const count = Math.min(settings.particles, MOST_ANCESTORS);
    const positions = resample(
      cloud.points.slice(0, dimensions),
      this.weights,
      random,
      allocatePoints(dimensions, count),
    );
    const { map, offset } = regressionOn(marginal(state, prior.mean.length), dimensions);
    const rest = fillNormal(allocatePoints(prior.mean.length - dimensions, count), random);
    const states = mapPoints([...positions, ...rest], map, offset);
    if (step > this.step) motion.advance(states, random);
    return { moments, shape: whiten(states.slice(0, dimensions)) };
  }

  /** Step 4. The cloud takes the place of the particles. */
  draw(proposal: Gaussian, step: number): Cloud {
    [this.cloud, this.step] = [this.draws.from(proposal, step), step];
    return this.cloud;
  }

  /** Steps 6 and 7. Overwrites `logWeights`, which starts as the joint log-likelihood at each particle of the cloud. */
  weigh(
    cloud: Cloud,
    logWeights: Float64Array,
    prediction: Prediction,
  ): { posterior: Gaussian; effectiveParticles: number } {
    addLogDensity(logWeights, prediction.moments, cloud.points);
    if (prediction.shape)
      addLogShape(logWeights, cloud.points, marginal(prediction.moments, this.context.dimensions), prediction.shape);
    addSquares(logWeights, cloud.white, 0.5); // divides by the proposal's density
    const effectiveParticles = normalise(logWeights, this.weights, leastEffective(this.weights.length));
    return {
      posterior: effectiveParticles > 0 ? moments(cloud.points, this.weights) : prediction.moments,
      effectiveParticles,
    };
  }

  /** Takes the whole state, whose other components follow the particles' by regression. */
  complete(state: Gaussian): void {
    this.state = state;
  }
}

/** Adds the logarithm of the kernel estimate over the Gaussian. The kernels are drawn inwards, as Liu and West do, to keep the variance. */
function addLogShape(into: Float64Array, points: Points, { mean, covariance }: Gaussian, shape: Points): void {
  const [size, count] = [mean.length, shape[0].length];
  const unmap = invertLower(cholesky(covariance));
  const offset = apply(unmap, mean).map((value) => -value);
  const white = transformPoints(points.slice(0, size), unmap, offset, allocatePoints(size, into.length));
  const [shrink, height] = [Math.sqrt(1 - KERNEL_SHARE), KERNEL_SHARE ** (-size / 2) / count];
  const squares = zeros(count);
  for (let j = 0; j < into.length; j++) {
    let [own, density] = [0, 0];
    squares.fill(0);
    for (let i = 0; i < size; i++) {
      const [value, axis] = [white[i][j], shape[i]];
      own += value * value;
      for (let a = 0; a < count; a++) squares[a] += (value - shrink * axis[a]) ** 2;
    }
    for (let a = 0; a < count; a++) density += Math.exp((own - squares[a] / KERNEL_SHARE) / 2);
    into[j] += Math.log(DEFENSIVE_SHARE + (1 - DEFENSIVE_SHARE) * height * density);
  }
}
