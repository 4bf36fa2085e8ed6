import type { Matrix, Vector } from '../math/matrix.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';

/** One reading: its values, and then its label if its model has one. */
export type Reading = readonly number[];

/** What one sensor has in one step. Positions are relative to the field's centre. */
export interface Observation {
  readings: readonly Reading[];
  position: Vector;
  /** When each reading was taken, in seconds after the step's middle. Without it, all are of that moment. */
  delays?: readonly number[];
  /** The tag that each reading names, if readings name any. */
  targets?: readonly string[];
  /** The step's middle, in seconds by the readings' own clock. */
  time?: number;
  /** For time differences: where each reading's reference sensor is. */
  references?: readonly Vector[];
  odometry?: Odometry;
  /** Most of the readings that came of late were dropped, so those that are left do not show the present. */
  isStarved?: boolean;
  /** Where links follow the sensors: the places of the neighbours that are in range. */
  linked?: readonly number[];
}

/** The target's own motion from the last step's middle to this one's, as seen from its pose at the first. */
export interface Odometry {
  /** Metres ahead and to the left, and radians anticlockwise. */
  forward: number;
  left: number;
  turn: number;
}

/**
 * What a reading is relative to. Readings with one label share an error: that of a `reference` sensor, whose index the
 * label is, or the unknown time of a `ping`, which the label counts from 0 in each step.
 */
export type Label = 'reference' | 'ping';

/** Arrival times are held modulo so many seconds, at which a double still resolves a tenth of a millimetre of light. */
export const ARRIVAL_PERIOD = 1000;

export type Components = Readonly<Record<string, number>>;

/** What a reading may depend on besides where the target and the sensor are. */
export interface Covariates {
  time?: number;
  velocity?: Vector;
  /** Further components of the target's state, by name. */
  state?: Components;
  reference?: Vector;
  /** Which of the reading's values is meant, if only one is. */
  component?: number;
}

/** Only some of its readings, chosen by their place in it. */
function narrowed(observation: Observation, places: readonly number[]): Observation {
  const { readings, position, delays, time, references, odometry, isStarved, linked } = observation;
  return {
    readings: itemsAt(places, readings),
    position,
    delays: delays && itemsAt(places, delays),
    time,
    references: references && itemsAt(places, references),
    odometry,
    isStarved,
    linked,
  };
}

function itemsAt<T>(places: readonly number[], all: readonly T[]): T[] {
  return places.length === 1 ? [all[places[0]]] : places.map((i) => all[i]);
}

/** Gives the part of an observation that is of one tag. It sorts the readings once, for all tags. */
export function byTag(observation: Observation): (target: string) => Observation {
  const places = new Map<string, number[]>();
  for (const [i, target] of observation.targets?.entries() ?? []) {
    if (places.has(target)) places.get(target)?.push(i);
    else places.set(target, [i]);
  }
  return (target) => narrowed(observation, places.get(target) ?? []);
}

/** A reading that is a function of the target plus Gaussian noise, which is what an unscented update needs. */
export interface AdditiveNoise {
  expected(target: Vector, sensor: Vector, given?: Covariates): Vector;
  covariance: Matrix;
  /** a − b, the short way round for angles. */
  difference(a: Vector, b: Vector): Vector;
  /** The chance that a reading is not wild, given its residual and the variance that a good one would have. */
  trust?(residual: number, variance: number): number;
}

/** One sensor's measurement model: the paper's f(z | x). */
export interface Measurement {
  /** Adds log f(readings | target) for each target: a position, then any velocity, and then what it `uses`. */
  addLogLikelihood(into: Float64Array, targets: Points, observation: Observation): void;
  /** Its values, without any error that it shares. There may be none. */
  sample(target: Vector, sensor: Vector, random: Random, given?: Covariates): Reading;
  additive?: AdditiveNoise;
  usesVelocity?: boolean;
  uses?: readonly string[];
  /** Where it may miss the target, or have false readings. */
  detector?: Detector;
}

export type Likelihood = Pick<Measurement, 'addLogLikelihood' | 'detector'>;

export interface Detector {
  /** The chance of a reading of the target, as a filter is to take it. It depends on the place if it `hasReach`. */
  chanceAt(target: Vector, sensor: Vector): number;
  hasReach: boolean;
  /** The mean number of false readings in a step, for each unit of their value. */
  clutterDensity: number;
  /** These two draw what happens in a simulation. */
  detects(target: Vector, sensor: Vector, random: Random): boolean;
  falseReadings(random: Random): Reading[];
}

/** Whether an observation says anything of the target. Where sensors have a reach, one with no reading does too. */
export function isEvidence({ detector }: Likelihood, { readings }: Observation): boolean {
  return readings.length > 0 || detector?.hasReach === true;
}

export type ModelParameters = Readonly<Record<string, number>>;

/** The keys for how far a sensor is from where it was said to be, in metres. */
export const DISPLACEMENTS = ['dx', 'dy', 'dz'];

/** The key for how fast a sensor's clock runs, in seconds gained each second. */
export const SKEW = 'skew';

/** A parameter that sensors can learn, and what is known of it before any reading. */
export interface Unknown {
  key: string;
  mean: number;
  /** Its standard deviation. That of a `relative` one is of its logarithm. */
  spread: number;
  relative?: boolean;
  /** Its spread in a field of that size, and with or without odometry, where it depends on those. */
  spreadFor?(fieldMetres: number, isDriven: boolean): number;
  /** It changes as the target moves, by about its spread in this time. The track then follows it. */
  driftSeconds?: number;
  /** No real device has a value outside these. */
  plausible?: readonly [number, number];
}

/** A value before noise, from the target's offset from the sensor, the square of its length, the target's velocity and the sensor's place. */
export type Formula = (
  dx: number,
  dy: number,
  squaredDistance: number,
  dz: number,
  velocity?: Vector,
  sensor?: Vector,
) => number;

/** A built-in model: a formula of where the target is, seen from the sensor. */
export interface ScalarModel {
  /** Its parameters, `sigma` among them. */
  defaults: ModelParameters;
  /** Further ones, which have no default. */
  optionalKeys?: readonly string[];
  formula(parameters: ModelParameters): Formula;
  /** Of a second value that a reading may have, with the same noise. */
  second?(parameters: ModelParameters): Formula;
  label?: Label;
  usesVelocity?: boolean;
  /** What a metre is in the reading's unit, where the reading is a distance in another. Its sizes below are then in metres. */
  perMetre?(parameters: ModelParameters): number;
  /** As it follows a number in a sentence. */
  unit: string;
  /** The reading is an angle. */
  circular?: boolean;
  /** The reading is a distance, whose noise may grow with it. */
  isRange?: boolean;
  /** A wall or an echo makes the reading larger, and never smaller. */
  isDelayed?: boolean;
  /** A receiver may leave out readings under some floor. */
  isCensored?: boolean;
  /** An error that any real place has, which no residual shows while the target rests, and for how long it stays the same. */
  shadowing?: { sigma: number; seconds: number };
  /** Further keys of its formula, which sensors that learn use and a simulation does not. */
  realKeys?: ModelParameters;
  /** What can be learned. The first is the offset, which also differs from sensor to sensor, by `ownSpread`. */
  unknowns: readonly Unknown[];
  /** The keys among them that need no learning, where the others have these values. */
  exact?(parameters: ModelParameters): readonly string[];
  /** The reading is a time by the sensor's own clock, whose rate may be off by this share. */
  skewSpread?: number;
  ownSpread(fieldMetres: number): number;
  /** Noise that a sound device may well have, given the field's diagonal and a typical reading. */
  usualSigma(fieldMetres: number, reading: number): number;
  /** How far the offset that all sensors share may jump, as when a tag goes into a pocket. */
  jumpSpread(fieldMetres: number): number;
}

/** A built-in model that gives only a likelihood, as a user's module may. Its keys are not learned. */
export interface LikelihoodModel {
  /** The keys that have no default, each with its meaning. */
  required: Readonly<Record<string, string>>;
  /** A reading is one of these. */
  values: readonly number[];
  defaultsFor(set: Partial<ModelParameters>): ModelParameters;
  create(parameters: ModelParameters): Measurement;
}
