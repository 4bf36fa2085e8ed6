import type { Matrix, Vector } from '../math/matrix.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';

/** One reading: a single number for the built-in models, and any length for your own. */
export type Reading = readonly number[];

/** What one sensor has in one step. Positions are relative to the field's centre. */
export interface Observation {
  readings: readonly Reading[];
  position: Vector;
  /** When each reading was taken, in seconds after the step's middle. Without it, all are of that moment. */
  delays?: readonly number[];
  /** The tag that each reading names, if readings name any. */
  targets?: readonly string[];
}

export function ofTarget({ readings, position, delays, targets = [] }: Observation, target: string): Observation {
  const isOwn = (_: unknown, i: number): boolean => targets[i] === target;
  return { position, readings: readings.filter(isOwn), delays: delays?.filter(isOwn) };
}

/** A reading that is a function of the target plus Gaussian noise, which is what an unscented update needs. */
export interface AdditiveNoise {
  expected(target: Vector, sensor: Vector): Vector;
  covariance: Matrix;
  /** a − b, the short way round for angles. */
  difference(a: Vector, b: Vector): Vector;
  /** The chance that a reading is not wild, given its residual and the variance that a good one would have. */
  trust?(residual: number, variance: number): number;
}

/** One sensor's measurement model: the paper's f(z | x). */
export interface Measurement {
  /** Adds log f(readings | target) for each target. */
  addLogLikelihood(into: Float64Array, targets: Points, observation: Observation): void;
  sample(target: Vector, sensor: Vector, random: Random): Reading;
  additive?: AdditiveNoise;
}

export type ModelParameters = Readonly<Record<string, number>>;

/** A parameter that sensors can learn, and what is known of it before any reading. */
export interface Unknown {
  key: string;
  mean: number;
  /** Its standard deviation. That of a `relative` one is of its logarithm. */
  spread: number;
  relative?: boolean;
  /** No real device has a value outside these. */
  plausible?: readonly [number, number];
}

/** A built-in model: a formula of where the target is, seen from the sensor. */
export interface ScalarModel {
  /** Its parameters, `sigma` among them. */
  defaults: ModelParameters;
  /** The reading before noise, from the offset in the plane and the squared distance in space. */
  formula(parameters: ModelParameters): (dx: number, dy: number, squaredDistance: number) => number;
  /** As it follows a number in a sentence. */
  unit: string;
  /** The reading is an angle. */
  circular?: boolean;
  /** The reading is a distance, whose noise may grow with it. */
  isRange?: boolean;
  /** What can be learned. The first is the offset, which also differs from sensor to sensor, by `ownSpread`. */
  unknowns: readonly Unknown[];
  ownSpread: number;
  /** Noise that a sound device may well have, given the field's diagonal and a typical reading. */
  usualSigma(fieldMetres: number, reading: number): number;
  /** How far the offset that all sensors share may jump, as when a tag goes into a pocket. */
  jumpSpread(fieldMetres: number): number;
}
