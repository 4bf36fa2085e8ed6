import { symmetricEigen } from '../../math/eigen.js';
import { type Gaussian, marginal, withRest } from '../../math/gaussian.js';
import {
  addVectors,
  cholesky,
  dot,
  invertLower,
  type Matrix,
  multiply,
  sandwich,
  transpose,
  type Vector,
  zeros,
} from '../../math/matrix.js';
import type { LinearStep } from '../../models/motion.js';
import { UNSEEN } from '../calibration/calibration.js';

/** The chance in each step that the target changes its ways, which keeps every level alive. */
const CHANGE = 0.0005;
/** Levels of noise this many times apart still overlap. */
const RUNG_RATIO = 3;
/** The position's Gauss–Markov bias has a correlation time of this many steps. */
const BIAS_STEPS = 32;
/** One surprise counts for at most this many squared deviations against a level. */
const MOST_SURPRISE = 16;
/** Too little noise loses a track and too much only blurs it, so the choice is this many deviations over the middle. */
const CAUTION = 0.6;
/** Guards a division: a direction in which the variance shrank by less than this share was not observed. */
const LEAST_GAIN = 0.01;

/** The levels of noise that are tried: so many rungs, up to the `most`. The `usual` is right to a rung and a half. */
export interface Ladder {
  rungs: number;
  most: number;
  usual: number;
}

/**
 * Learns a motion's noise with no traffic. What the filter's update did to its prediction is taken as a measurement,
 * and a small Kalman filter for each level of noise is scored on how well it predicted that. Every sensor sees the same
 * updates, so all come to the same noise.
 */
export class MotionBank {
  sigma = 0;
  private readonly sigmas: Vector;
  /** Of each filter's state: the motion's own, and then any error that lasts. */
  private readonly size: number;
  private readonly biasAt: number;
  /** For each level, a mean and then a covariance by rows. This runs at every sensor in every step. */
  private readonly filters: Float64Array[];
  readonly weights: Float64Array;
  private readonly mixture: Float64Array;
  private readonly scratch: Float64Array;

  /** `biasSize` is that of the position, if its errors last. */
  constructor(
    private readonly ladder: Ladder,
    state: Gaussian,
    biasSize: number,
  ) {
    this.sigmas = Array.from({ length: ladder.rungs }, (_, i) => ladder.most * RUNG_RATIO ** (i + 1 - ladder.rungs));
    this.biasAt = state.mean.length;
    this.size = this.biasAt + biasSize;
    this.filters = this.sigmas.map(() => new Float64Array(this.size * (this.size + 1)));
    this.weights = new Float64Array(ladder.rungs);
    this.mixture = new Float64Array(this.filters[0].length);
    this.scratch = new Float64Array(this.size);
    this.restart(state, false);
  }

  restart(state: Gaussian, keepsOdds: boolean): void {
    const { mean, covariance } = withRest(marginal(state, this.biasAt), zeros(this.size - this.biasAt));
    for (const filter of this.filters) filter.set([...mean, ...covariance.flat()]);
    if (keepsOdds) return;
    const usual = Math.min(this.ladder.usual, this.ladder.most / RUNG_RATIO);
    for (const [i, sigma] of this.sigmas.entries())
      this.weights[i] = Math.exp(-0.5 * (Math.log(sigma / usual) / Math.log(RUNG_RATIO) / 1.5) ** 2);
    this.choose();
  }

  load(weights: Vector): void {
    this.weights.set(weights);
    this.choose();
  }

  /** A new calibration has moved the track, which is no motion. */
  shift(by: Vector): void {
    for (const filter of this.filters) for (const [i, metres] of by.entries()) filter[i] += metres;
  }

  /** The state as the readings show it, lasting errors and all, by the levels' weights. */
  get mean(): Vector {
    const { filters, biasAt, size, weights } = this;
    const mean = zeros(biasAt);
    for (const [level, filter] of filters.entries())
      for (let i = 0; i < size; i++) mean[i % biasAt] += weights[level] * filter[i];
    return mean;
  }

  /**
   * Takes the motion at any sigma, what the readings see of the track before and after one step's update, and the covariance of
   * the errors that last. Gives the log-likelihood of that update.
   */
  step(
    motionAt: (sigma: number) => LinearStep,
    predicted: Gaussian,
    posterior: Gaussian,
    biasCovariance?: Matrix,
  ): number {
    this.mix();
    this.predict(motionAt(0), motionAt(1).noise, biasCovariance);
    const logLikelihood = this.learn(predicted, posterior);
    this.choose();
    return logLikelihood;
  }

  /** As in the interacting multiple model, the part of a level's weight that has just changed to it starts from the mixture of all. */
  private mix(): void {
    const { filters, mixture, size, weights } = this;
    mixture.fill(0);
    let mixed = 0;
    for (const [level, filter] of filters.entries()) {
      mixed += weights[level];
      this.blend(mixture, filter, weights[level] / mixed, size);
    }
    for (const [level, filter] of filters.entries())
      this.blend(filter, mixture, CHANGE / weights.length / weights[level], size);
  }

  /** Makes `into` the Gaussian with the moments of itself and that share of `other`. */
  private blend(into: Float64Array, other: Float64Array, share: number, size: number): void {
    for (let i = 0; i < size; i++) {
      const apart = share * (1 - share) * (other[i] - into[i]);
      for (let j = 0, at = size + i * size; j < size; j++, at++)
        into[at] += share * (other[at] - into[at]) + apart * (other[j] - into[j]);
    }
    for (let i = 0; i < size; i++) into[i] += share * (other[i] - into[i]);
  }

  /** Takes a step with a sigma of 0, its noise with a sigma of 1, and the covariance of the errors that last. */
  private predict({ transition, noise, offset }: LinearStep, unitNoise: Matrix, biasCovariance?: Matrix): void {
    const { biasAt, size } = this;
    // The errors are a first-order Gauss–Markov process. It errs on the wide side, so that none is taken for motion.
    const kept = 1 - 1 / BIAS_STEPS;
    for (const [level, filter] of this.filters.entries()) {
      const variance = this.sigmas[level] ** 2;
      // The mean and each row of the covariance, and then each column.
      for (let row = 0; row <= size; row++) this.transform(filter, row * size, 1, transition, kept);
      for (let column = 0; column < size; column++) this.transform(filter, size + column, size, transition, kept);
      for (let i = 0; i < biasAt; i++) {
        filter[i] += offset?.[i] ?? 0;
        for (let j = 0; j < biasAt; j++)
          filter[size + i * size + j] += noise[i][j] + variance * (unitNoise[i][j] - noise[i][j]);
      }
      for (let i = biasAt; biasCovariance && i < size; i++) {
        for (let j = biasAt; j < size; j++)
          filter[size + i * size + j] += (1 - kept * kept) * UNSEEN * biasCovariance[i - biasAt][j - biasAt];
      }
    }
  }

  private learn(predicted: Gaussian, posterior: Gaussian): number {
    const { biasAt, size } = this;
    // Along these directions the prediction has a variance of 1, and the update is one independent measurement on each.
    const whiten = invertLower(cholesky(predicted.covariance));
    const { values, vectors } = symmetricEigen(sandwich(whiten, posterior.covariance));
    const correction = addVectors(posterior.mean, predicted.mean, -1);
    let isSeen = false;
    for (const [a, direction] of multiply(transpose(vectors), whiten).entries()) {
      const gain = 1 - values[a];
      if (!(gain > LEAST_GAIN)) continue;
      isSeen = true;
      const measured = dot(direction, predicted.mean) + dot(direction, correction) / gain;
      const slopes = [...direction, ...zeros(biasAt - direction.length), ...direction].slice(0, size);
      for (const [i, filter] of this.filters.entries())
        this.weights[i] *= this.update(filter, slopes, measured, Math.max(values[a], 0) / gain);
    }
    return isSeen ? Math.log(this.weights.reduce((a, b) => a + b)) : 0;
  }

  /** Moves on, in place, the state whose entries lie `stride` apart from `start`. */
  private transform(filter: Float64Array, start: number, stride: number, transition: Matrix, kept: number): void {
    const { biasAt, scratch, size } = this;
    for (let j = 0; j < biasAt; j++) scratch[j] = filter[start + j * stride];
    for (let i = 0; i < biasAt; i++) {
      const row = transition[i];
      let sum = 0;
      for (let j = 0; j < biasAt; j++) sum += row[j] * scratch[j];
      filter[start + i * stride] = sum;
    }
    for (let i = biasAt; i < size; i++) filter[start + i * stride] *= kept;
  }

  /** A Kalman update on slopes · state. Returns the measurement's likelihood. */
  private update(filter: Float64Array, slopes: Vector, measured: number, noise: number): number {
    const { size, scratch: gain } = this;
    let innovation = measured;
    let variance = noise;
    for (let i = 0; i < size; i++) {
      gain[i] = 0;
      for (let j = 0; j < size; j++) gain[i] += filter[size + i * size + j] * slopes[j];
      innovation -= slopes[i] * filter[i];
      variance += slopes[i] * gain[i];
    }
    if (!(variance > 0)) return 1;
    for (let i = 0; i < size; i++) {
      filter[i] += (gain[i] * innovation) / variance;
      for (let j = 0; j < size; j++) filter[size + i * size + j] -= (gain[i] * gain[j]) / variance;
    }
    return Math.exp(-0.5 * Math.min((innovation * innovation) / variance, MOST_SURPRISE)) / Math.sqrt(variance);
  }

  private choose(): void {
    const { weights } = this;
    let total = 0;
    for (let i = 0; i < weights.length; i++) total += weights[i];
    let [mean, square] = [0, 0];
    for (let i = 0; i < weights.length; i++) {
      const share = weights[i] / total;
      mean += share * i;
      square += share * i * i;
      weights[i] = (1 - CHANGE) * share + CHANGE / weights.length;
    }
    this.sigma = this.sigmas[0] * RUNG_RATIO ** (mean + CAUTION * Math.sqrt(Math.max(0, square - mean * mean)));
  }
}
