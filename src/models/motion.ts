import type { Gaussian } from '../math/gaussian.js';
import {
  add,
  addVectors,
  apply,
  identity,
  type Matrix,
  sandwich,
  scale,
  type Vector,
  zeroMatrix,
} from '../math/matrix.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { Odometry } from './measurement.js';

/** How a filter expects the state to move in one step: the paper's f(x_n | x_n−1). A state starts with the position. */
export interface Motion {
  /** The prior variance of each component after the position. Their prior mean is 0. */
  restVariances: readonly number[];
  /** Moves each state on by one step, in place. */
  advance(states: Points, random: Random): void;
  /** The moments of a Gaussian state after one step. */
  predict(state: Gaussian, random: Random): Gaussian;
  /** A step's variance on each axis, if the state is a position that only diffuses. Step 6 needs that density. */
  stepVariance?: number;
  /** A built-in model's settings, from which its steps can be worked out again. */
  linear?: LinearMotion;
}

/** For a filter that is handed each step's prediction. */
export const STILL: Motion = { restVariances: [], advance() {}, predict: (state) => state };

/** A random walk, or with a `velocity` a constant one, and its noise. */
export interface LinearMotion {
  velocity: boolean;
  sigma: number;
  /** Where the target has odometry: its noise, and what it gave for this step unless it had a gap. */
  odometry?: { sigma: number; step?: Odometry };
}

/** The state is multiplied by the paper's G, and gains an offset and noise of this covariance. */
export interface LinearStep {
  transition: Matrix;
  noise: Matrix;
  offset?: Vector;
}

export function predictBy({ transition, noise, offset }: LinearStep, { mean, covariance }: Gaussian): Gaussian {
  const moved = apply(transition, mean);
  return { mean: offset ? addVectors(moved, offset) : moved, covariance: add(sandwich(transition, covariance), noise) };
}

export interface MotionSettings {
  dimensions: number;
  stepSeconds: number;
  sigma: number;
  velocitySigma: number;
}

export interface MotionKind {
  defaultSigma: number;
  create(settings: MotionSettings): Motion;
}

/** One step, leaving any odometry aside. */
export function linearStep({ velocity, sigma }: LinearMotion, dimensions: number, dt: number): LinearStep {
  if (!velocity) return { transition: identity(dimensions), noise: scale(identity(dimensions), sigma * sigma * dt) };
  const transition = identity(2 * dimensions);
  const push = zeroMatrix(2 * dimensions, dimensions); // the paper's W
  for (let i = 0; i < dimensions; i++) {
    transition[i][dimensions + i] = dt;
    push[i][i] = (dt * dt) / 2;
    push[dimensions + i][i] = dt;
  }
  return { transition, noise: sandwich(push, scale(identity(dimensions), sigma * sigma)) };
}
