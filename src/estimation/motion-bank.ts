import { symmetricEigen } from '../math/eigen.js';
import { type Gaussian, marginal, withRest } from '../math/gaussian.js';
import {
  addVectors,
  cholesky,
  dot,
  invertLower,
  type Matrix,
  multiply,
  sandwich,
  trace,
  transpose,
  type Vector,
  zeros,
} from '../math/matrix.js';
import type { MotionSettings } from '../models/motion.js';
import { UNSEEN } from './calibration.js';
import type { LearningPlan } from './plan.js';
import { GATE, LADDER_RATIO, SHORT_MEMORY, WINDOW_STEPS } from './scales.js';

/** The levels that are tried, by how far each moves the target in a step, as a share of the field: over five decades. */
const LEVELS = Array.from({ length: 12 }, (_, i) => 0.3 * LADDER_RATIO ** (i - 11));
/** Before any reading, in m/s² or m/√s: a walker's, give or take a rung and a half. */
const USUAL_SIGMA = 0.3;
/** The chance in each step that the target changes its ways, which keeps every level alive. */
const CHANGE = 0.001;
/** Too little noise loses a track and too much only blurs it, so the choice is this many deviations over the middle. */
const CAUTION = 0.5;
/** Guards a division: a direction in which the variance shrank by less than this share was not observed. */
const LEAST_GAIN = 0.01;

/**
 * Learns the motion's noise with no traffic. What the filter's update did to its prediction is taken as a measurement,
 * and a small Kalman filter for each level of noise is scored on how well it predicted that. Every sensor sees the same
 * updates, so all come to the same noise.
 */
export class MotionBank {
  sigma = USUAL_SIGMA;
  /** The sigma that moves the target by a metre in a step, and that of a level of 1. */
  private readonly perMetre: number;
  private readonly unit: number;
  /** Of each filter's state: the filter's own, and then any error that lasts. */
  private readonly size: number;
  private readonly lastingAt: number;
  /** For each level, a mean and then a covariance by rows. This runs at every sensor in every step. */
  private readonly filters: Float64Array[];
  private readonly weights = new Float64Array(LEVELS.length);
  private readonly gain: Float64Array;

  constructor(
    private readonly settings: MotionSettings,
    { calibrates, fieldMetres }: LearningPlan,
    state: Gaussian,
  ) {
    const { dimensions, stepSeconds } = settings;
    this.lastingAt = state.mean.length;
    this.size = this.lastingAt + (calibrates ? dimensions : 0);
    this.filters = LEVELS.map(() => new Float64Array(this.size * (this.size + 1)));
    this.gain = new Float64Array(this.size);
    this.perMetre = 1 / (this.lastingAt === dimensions ? Math.sqrt(stepSeconds) : stepSeconds ** 2);
    this.unit = fieldMetres * this.perMetre;
    this.restart(state, false);
  }

  restart(state: Gaussian, keepsOdds: boolean): void {
    const { mean, covariance } = withRest(state, zeros(this.size - this.lastingAt));
    for (const filter of this.filters) filter.set([...mean, ...covariance.flat()]);
    if (keepsOdds) return;
    const usual = Math.min(USUAL_SIGMA / this.unit, LEVELS[LEVELS.length - 2]);
    for (const [i, level] of LEVELS.entries()) {
      this.weights[i] = Math.exp(-0.5 * (Math.log(level / usual) / Math.log(LADDER_RATIO) / 1.5) ** 2);
    }
    this.choose();
  }

  /** A new calibration has moved the track, which is no motion. */
  shift(by: Vector): void {
    for (const filter of this.filters) for (const [i, metres] of by.entries()) filter[i] += metres;
  }

  /** Takes the filter's state before and after one step's readings, and the covariance of the errors that last. */
  learn(predictedState: Gaussian, posteriorState: Gaussian, lasting?: Matrix): void {
    const { dimensions } = this.settings;
    const [predicted, posterior] = [marginal(predictedState, dimensions), marginal(posteriorState, dimensions)];
    for (let i = 0; i < LEVELS.length; i++) {
      this.predict(this.filters[i], this.unit * LEVELS[i]);
      if (lasting) this.predictLasting(this.filters[i], lasting);
    }

    // Along these directions the prediction has a variance of 1, and the update is one independent measurement on each.
    const whiten = invertLower(cholesky(predicted.covariance));
    const { values, vectors } = symmetricEigen(sandwich(whiten, posterior.covariance));
    const directions = multiply(transpose(vectors), whiten);
    const correction = addVectors(posterior.mean, predicted.mean, -1);
    for (let a = 0; a < dimensions; a++) {
      const gain = 1 - values[a];
      if (!(gain > LEAST_GAIN)) continue;
      const measured = dot(directions[a], predicted.mean) + dot(directions[a], correction) / gain;
      const slopes = lasting
        ? [...directions[a], ...zeros(this.lastingAt - dimensions), ...directions[a]]
        : directions[a];
      for (let i = 0; i < LEVELS.length; i++) {
        this.weights[i] *= this.update(this.filters[i], slopes, measured, Math.max(values[a], 0) / gain);
      }
    }
    this.choose();
    // Averaging for longer cannot get under the errors that last, and would only miss a resting target's setting off.
    if (lasting)
      this.sigma = Math.max(this.sigma, (this.perMetre * Math.sqrt(trace(lasting))) / (2 * SHORT_MEMORY) ** 2);
  }

  private predict(filter: Float64Array, sigma: number): void {
    const { size } = this;
    const { dimensions: d, stepSeconds: dt } = this.settings;
    if (this.lastingAt === d) {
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

  /** A first-order Gauss–Markov process. It errs on the wide side, so that no such error is taken for motion. */
  private predictLasting(filter: Float64Array, lasting: Matrix): void {
    const { lastingAt, size } = this;
    const kept = 1 - 1 / WINDOW_STEPS;
    for (let row = 0; row <= size * size; row += size) for (let i = lastingAt; i < size; i++) filter[row + i] *= kept;
    for (let at = size + lastingAt * size; at < filter.length; at++) filter[at] *= kept;
    for (let i = 0; i < lasting.length; i++) {
      for (let j = 0; j < lasting.length; j++)
        filter[size + (lastingAt + i) * size + lastingAt + j] += (1 - kept * kept) * UNSEEN * lasting[i][j];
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
    return Math.exp(-0.5 * Math.min((innovation * innovation) / variance, GATE)) / Math.sqrt(variance);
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
    this.sigma = this.unit * LEVELS[0] * LADDER_RATIO ** level;
  }
}
