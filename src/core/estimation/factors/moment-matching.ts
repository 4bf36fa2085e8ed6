import { symmetricEigen } from '../../math/eigen.js';
import { evenPoints } from '../../math/even-points.js';
import { type Gaussian, type Information, noInformation } from '../../math/gaussian.js';
import {
  addVectors,
  apply,
  cholesky,
  dot,
  invertLower,
  type Matrix,
  multiply,
  scale,
  transpose,
  zeroMatrix,
  zeros,
} from '../../math/matrix.js';
import { addSquares, allocatePoints, moments, type Points, transformPoints } from '../../math/points.js';
import { largest, normalise } from '../../math/weights.js';
import { isEvidence, type Likelihood, type Observation } from '../../models/measurement.js';

/** A region is probed this much wider in variance, and wider again while the likelihood lies at its edge. */
const WIDENINGS = [2.5, 7.5, 22.5];
const EDGE_DEVIATIONS = 1.5;
/** In squared deviations of the region itself. */
const WELL_INSIDE = 16;
/** The likelihood is tempered until this share of the points still counts. */
const EFFECTIVE_SHARE = 0.1;
/** No variance is taken to shrink by more than this in one look: the points are too far apart to tell. */
const LEAST_VARIANCE = 1e-3;
/** With no residual to go by, a reading is suspect if its log-likelihood is this much higher elsewhere in the field. */
const SURPRISE = 8;

export interface GaussianFactor {
  /** A Gaussian factor that stands in for the likelihood over the region probed. */
  information: Information;
  /** How far the likelihood moved the mean, in deviations of that region. */
  shift: number;
  /** How much the likelihood says there, as a share of what the region itself says. */
  strength: number;
  /** The largest log-likelihood at any point, less the region's own penalty for that point. */
  best: number;
}

/** Summarises any likelihood as a Gaussian factor, by weighting fixed points laid over a region. */
export class MomentMatcher {
  private static readonly shared: MomentMatcher[] = [];
  private readonly white: Points;
  private readonly points: Points;
  private readonly logLikelihood: Float64Array;
  private readonly weights: Float64Array;

  /** It keeps nothing from one look to the next, so the sensors of a thread share one. */
  static of(dimensions: number): MomentMatcher {
    MomentMatcher.shared[dimensions] ??= new MomentMatcher(dimensions);
    return MomentMatcher.shared[dimensions];
  }

  private constructor(dimensions: number) {
    this.white = evenPoints(dimensions);
    const count = this.white[0].length;
    this.points = allocatePoints(dimensions, count);
    this.logLikelihood = new Float64Array(count);
    this.weights = new Float64Array(count);
  }

  /** The largest log-likelihood over a region. */
  best(measurement: Likelihood, observation: Observation, region: Gaussian): number {
    this.evaluate(measurement, observation, region.mean, cholesky(region.covariance));
    return largest(this.logLikelihood);
  }

  /** Whether some place in the field explains the observation far better than the `best` of a look did. */
  fitsBetterIn(field: Gaussian, measurement: Likelihood, observation: Observation, best: number): boolean {
    return this.best(measurement, observation, field) > best + SURPRISE;
  }

  /** Looks over `region`, and wider again while the likelihood lies at its edge. */
  lookAround(measurement: Likelihood, observation: Observation, region: Gaussian): GaussianFactor {
    let factor = this.look(measurement, observation, region, WIDENINGS[0]);
    for (let i = 1; i < WIDENINGS.length && factor.shift > EDGE_DEVIATIONS; i++) {
      factor = this.look(measurement, observation, region, WIDENINGS[i]);
    }
    return factor;
  }

  /** Looks at the likelihood over `region`, widened `widening` times in variance. */
  look(measurement: Likelihood, observation: Observation, region: Gaussian, widening: number): GaussianFactor {
    const size = region.mean.length;
    if (!isEvidence(measurement, observation))
      return { information: noInformation(size), shift: 0, strength: 0, best: 0 };
    const root = cholesky(scale(region.covariance, widening));
    this.evaluate(measurement, observation, region.mean, root);
    const least = EFFECTIVE_SHARE * this.weights.length;
    const effective = normalise(this.logLikelihood, this.weights, least);

    // In the whitened frame the region is N(0, I), so the factor is the weighted moments less that, axis by axis.
    const { mean, covariance } = moments(this.white, this.weights);
    const { values, vectors } = symmetricEigen(covariance);
    const axes = transpose(vectors);
    const directions = multiply(axes, invertLower(root));
    let vector = zeros(size);
    const matrix = zeroMatrix(size);
    let strength = 0;
    for (let a = 0; a < size; a++) {
      // A likelihood may spread the points out, but a message may only add information. The mean still moves.
      const precision = 1 / Math.min(Math.max(values[a], LEAST_VARIANCE), 1);
      const direction = directions[a];
      vector = addVectors(vector, direction, precision * dot(axes[a], mean));
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) matrix[i][j] += (precision - 1) * (direction[i] * direction[j]);
      }
      strength += precision - 1;
    }
    const shift = Math.sqrt(dot(mean, mean));
    // A ridge thinner than the gaps between the points, but well inside them, is there even if none of them is on it.
    const onRidge = effective > 0 && effective < least && shift * shift * widening < WELL_INSIDE;
    return {
      information: { vector: addVectors(vector, apply(matrix, region.mean)), matrix },
      shift,
      strength: strength / widening,
      best: onRidge ? Number.POSITIVE_INFINITY : this.bestNearby(widening),
    };
  }

  private bestNearby(widening: number): number {
    addSquares(this.logLikelihood, this.white, -widening / 2);
    return largest(this.logLikelihood);
  }

  private evaluate(measurement: Likelihood, observation: Observation, mean: readonly number[], root: Matrix): void {
    transformPoints(this.white, root, mean, this.points);
    measurement.addLogLikelihood(this.logLikelihood.fill(0), this.points, observation);
  }
}
