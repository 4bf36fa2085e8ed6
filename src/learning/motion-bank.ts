import { symmetricEigen } from '../math/eigen.js';
import { type Gaussian, marginal } from '../math/gaussian.js';
import { addVectors, cholesky, dot, invertLower, multiply, sandwich, transpose, type Vector } from '../math/matrix.js';
import type { MotionSettings } from '../models/motion.js';

/** The noise levels that are tried, in m/s² or m/√s: from a glacier's to a racing drone's, each 2.5 times the last. */
const LEVELS = Array.from({ length: 11 }, (_, i) => 0.004 * 2.5 ** i);
/** Before any reading: a walker's, give or take this factor. */
const USUAL_SIGMA = 0.3;
const USUAL_FACTOR = 5;
/** The chance in each step that the target changes its ways, which keeps every level alive. */
const CHANGE = 0.001;
/** Too little noise loses a track and too much only blurs it, so the choice is this many deviations over the middle. */
const CAUTION = 0.5;
/** A direction in which the variance shrank by less than this share was not observed. */
const LEAST_GAIN = 0.01;
/** No one step counts for more than this many squared deviations against a level. */
const MOST_SURPRISE = 16;

/**
 * Learns the motion's noise with no traffic. What the filter's update did to its prediction is taken as a measurement,
 * and a small Kalman filter for each level of noise is scored on how well it predicted that. Every sensor sees the same
 * updates, so all come to the same noise.
 */
export class MotionBank {
  sigma = USUAL_SIGMA;
  private readonly size: number;
  /** For each level, a mean and then a covariance by rows. This runs at every sensor in every step. */
  private readonly filters: Float64Array[];
  private readonly weights = new Float64Array(LEVELS.length);
  private readonly gain: Float64Array;

  constructor(
    private readonly settings: MotionSettings,
    state: Gaussian,
  ) {
    this.size = state.mean.length;
    this.filters = LEVELS.map(() => new Float64Array(this.size * (this.size + 1)));
    this.gain = new Float64Array(this.size);
    this.restart(state);
  }

  restart({ mean, covariance }: Gaussian): void {
    for (const filter of this.filters) filter.set([...mean, ...covariance.flat()]);
    for (const [i, level] of LEVELS.entries()) {
      this.weights[i] = Math.exp(-0.5 * (Math.log(level / USUAL_SIGMA) / Math.log(USUAL_FACTOR)) ** 2);
    }
    this.choose();
  }

  /** Takes the filter's state before and after one step's readings. */
  learn(predictedState: Gaussian, posteriorState: Gaussian): void {
    const { dimensions } = this.settings;
    const [predicted, posterior] = [marginal(predictedState, dimensions), marginal(posteriorState, dimensions)];
    for (let i = 0; i < LEVELS.length; i++) this.predict(this.filters[i], LEVELS[i]);

    // Along these directions the prediction has a variance of 1, and the update is one independent measurement on each.
    const whiten = invertLower(cholesky(predicted.covariance));
    const { values, vectors } = symmetricEigen(sandwich(whiten, posterior.covariance));
    const directions = multiply(transpose(vectors), whiten);
    const correction = addVectors(posterior.mean, predicted.mean, -1);
    for (let a = 0; a < dimensions; a++) {
      const gain = 1 - values[a];
      if (!(gain > LEAST_GAIN)) continue;
      const measured = dot(directions[a], predicted.mean) + dot(directions[a], correction) / gain;
      for (let i = 0; i < LEVELS.length; i++) {
        this.weights[i] *= this.update(this.filters[i], directions[a], measured, Math.max(values[a], 0) / gain);
      }
    }
    this.choose();
  }

  private predict(filter: Float64Array, sigma: number): void {
    const { size } = this;
    const { dimensions: d, stepSeconds: dt } = this.settings;
    if (size === d) {
      for (let i = 0; i < d; i++) filter[size + i * size + i] += sigma * sigma * dt;
      return;
    }
    // Each position gains its velocity: in the mean and each row of the covariance, and then in each column.
    for (let row = 0; row <= size * size; row += size)
      for (let i = 0; i < d; i++) filter[row + i] += dt * filter[row + d + i];
    for (let at = size; at < size + d * size; at++) filter[at] += dt * filter[at + d * size];
    const push = sigma * sigma * dt * dt;
    for (let i = 0; i < d; i++) {
      const [position, velocity] = [size + i * size + i, size + (d + i) * size + i];
      filter[position] += (push * dt * dt) / 4;
      filter[position + d] += (push * dt) / 2;
      filter[velocity] += (push * dt) / 2;
      filter[velocity + d] += push;
    }
  }

  /** A Kalman update on direction · position. Returns the measurement's likelihood. */
  private update(filter: Float64Array, direction: Vector, measured: number, noise: number): number {
    const { size, gain } = this;
    let innovation = measured;
    let variance = noise;
    for (let i = 0; i < size; i++) {
      gain[i] = 0;
      for (let j = 0; j < direction.length; j++) gain[i] += filter[size + i * size + j] * direction[j];
    }
    for (let j = 0; j < direction.length; j++) {
      innovation -= direction[j] * filter[j];
      variance += direction[j] * gain[j];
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
    const level = mean + CAUTION * Math.sqrt(Math.max(0, square - mean * mean));
    this.sigma = LEVELS[0] * (LEVELS[1] / LEVELS[0]) ** level;
  }
}
