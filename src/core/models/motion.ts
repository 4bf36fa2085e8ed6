import type { Gaussian } from '../math/gaussian.js';
import {
  add,
  addToCorner,
  addVectors,
  apply,
  cholesky,
  identity,
  type Matrix,
  sandwich,
  scale,
  type Vector,
  zeroMatrix,
  zeros,
} from '../math/matrix.js';
import { allocatePoints, copyPoints, fillNormal, mapPoints, type Points } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { Odometry } from './measurement.js';

/** The names by which a state's components are its velocity. */
export function velocityNames(dimensions: number): string[] {
  return ['vx', 'vy', 'vz'].slice(0, dimensions);
}

/** How a filter expects the state to move in one step: the paper's f(x_n | x_n−1). A state starts with the position. */
export interface Motion {
  /** The prior variance of each component after the position. */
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

/** A random walk, or with a `velocity` a constant one, and its noise. */
export interface LinearMotion {
  velocity: boolean;
  sigma: number;
  /** A covariance that this step adds besides, over the state's first components. */
  extraNoise?: Matrix;
  /** Where the target has odometry: its noise, and what it gave for this step, unless it had a gap or was doubted. */
  odometry?: { sigma: number; step?: Odometry; isDoubted?: boolean };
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

/** Draws that step for each state, in place. */
export function advanceBy({ transition, noise, offset }: LinearStep, states: Points, random: Random): void {
  const normal = fillNormal(allocatePoints(states.length, states[0].length), random);
  const root = cholesky(noise);
  const map = transition.map((row, i) => [...row, ...root[i]]);
  copyPoints(mapPoints([...states, ...normal], map, offset ?? zeros(states.length)), states);
}

/** Two independent steps as one. The second has no offset. */
export function joinedSteps(a: LinearStep, b: LinearStep): LinearStep {
  const both = (first: Matrix, second: Matrix): Matrix => [
    ...first.map((row) => [...row, ...zeros(second.length)]),
    ...second.map((row) => [...zeros(first.length), ...row]),
  ];
  const offset = a.offset && [...a.offset, ...zeros(b.noise.length)];
  return { transition: both(a.transition, b.transition), noise: both(a.noise, b.noise), offset };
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
export function linearStep(motion: LinearMotion, dimensions: number, dt: number): LinearStep {
  const { extraNoise } = motion;
  const { transition, noise } = usualStep(motion, dimensions, dt);
  return {
    transition,
    noise: extraNoise ? addToCorner(noise, extraNoise) : noise,
  };
}

function usualStep({ velocity, sigma }: LinearMotion, dimensions: number, dt: number): LinearStep {
  if (!velocity) return { transition: identity(dimensions), noise: scale(identity(dimensions), sigma * sigma * dt) };
  const transition = identity(2 * dimensions);
  const noise = zeroMatrix(2 * dimensions);
  // On each axis the paper's W is (dt² / 2, dt), and the noise is W σ² Wᵀ.
  const [onPosition, onVelocity] = [(sigma * dt * dt) / 2, sigma * dt];
  for (let x = 0, v = dimensions; x < dimensions; x++, v++) {
    transition[x][v] = dt;
    noise[x][x] = onPosition * onPosition;
    noise[x][v] = noise[v][x] = onPosition * onVelocity;
    noise[v][v] = onVelocity * onVelocity;
  }
  return { transition, noise };
}
