import type { Gaussian } from '../math/gaussian.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';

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
