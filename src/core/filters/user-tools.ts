// What a user's filter or proposal is given, and how its answers are checked.

import { InputError } from '../../errors.js';
import { type Exchange, hasLength } from '../consensus/exchange.js';
import { addToLog, checkPhase, type Messaging, messagingFor, type Talk } from '../consensus/messaging.js';
import type { Gaussian } from '../math/gaussian.js';
import { addVectors, type Matrix, type Vector } from '../math/matrix.js';
import { pointAt } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { Observation, Reading } from '../models/measurement.js';
import { linearStep } from '../models/motion.js';
import { checkNumbers } from '../models/user-code.js';
import type { FilterContext } from './filter.js';

/** What your filter is given at one sensor. Positions are in your own coordinates, and a state starts with one. */
export interface FilterTools extends Messaging {
  /** How many sensors the network has. */
  size: number;
  dimensions: number;
  /** `filter.particles` and `filter.parameters`. */
  particles: number;
  parameters: Readonly<Record<string, unknown>>;
  /** The state before the first step. On a restarted sensor it is the neighbours' track. */
  prior: Gaussian;
  /** This sensor's own stream. */
  random: Random;
  /** A stream that gives every sensor the same numbers for the same name. */
  sharedRandom(name: string): Random;
  /** A Gaussian state one step later, by the scenario's motion model. */
  predict(state: Gaussian): Gaussian;
  /** One draw of a state, one step later. */
  move(state: readonly number[]): number[];
  /** With a built-in motion model: a step multiplies the state by `transition`, and adds noise of this covariance. */
  readonly motion?: { transition: number[][]; noise: number[][] };
  /** If the model's noise is additive: this sensor's reading before noise, that noise's covariance, and a − b, the short way round for angles. */
  expected?(target: readonly number[]): number[];
  covariance?: number[][];
  difference?(a: readonly number[], b: readonly number[]): number[];
  /** Adds fields to this sensor's line of the log for this step. */
  log(fields: Readonly<Record<string, unknown>>): void;
  /** The sum of `values` over the network, by the scenario's consensus method. `phase` names it in the ledger. */
  sum(phase: string, values: readonly number[]): Talk<number[]>;
  /** One round. Neighbours must send as many values. Ends with those that arrived, in a fixed order. */
  broadcast(phase: string, values: readonly number[]): Talk<number[][]>;
}

/** What one sensor has in one step. */
export interface StepInput {
  step: number;
  readings: readonly Reading[];
  position: readonly number[];
  /** log f(readings | target) by this sensor's model, for each target position. */
  logLikelihood(targets: ReadonlyArray<readonly number[]>): number[];
}

/** One module at one sensor. It works in the user's coordinates, and the filters about the field's centre. */
export class UserSide {
  readonly tools: FilterTools;
  /** From a filter's state to the user's. */
  readonly offset: Vector;
  observation: Observation;
  step = 0;
  private readonly originals = new WeakMap<object, Gaussian>();

  constructor(
    readonly path: string,
    readonly context: FilterContext,
  ) {
    const { dimensions, home, origin, prior } = context;
    this.offset = prior.mean.map((_, i) => (i < dimensions ? origin[i] : 0));
    this.observation = { readings: [], position: home };
    this.tools = toolsFor(this);
  }

  /** Begins a step. */
  inputFor(observation: Observation, step: number): StepInput {
    const { dimensions, measurement, origin } = this.context;
    const offset = this.offset.slice(0, dimensions);
    [this.observation, this.step] = [observation, step];
    return {
      step,
      readings: observation.readings,
      position: addVectors(observation.position, origin),
      logLikelihood(targets) {
        const logs = new Float64Array(targets.length);
        const points = offset.map((at, i) => Float64Array.from(targets, (x) => x[i] - at));
        measurement.addLogLikelihood(logs, points, observation);
        return Array.from(logs);
      },
    };
  }

  outward(state: Gaussian): Gaussian {
    const { mean, covariance } = moved(state, this.offset, 1);
    this.originals.set(mean, state);
    return { mean, covariance: covariance.map((row) => [...row]) };
  }

  /** Checks what the module gave as `name`. A mean that comes back unchanged keeps the digits that the way out rounded off. */
  inward(name: string, given: unknown, size: number): Gaussian {
    const { offset, path } = this;
    const result = given as Partial<Gaussian> | undefined;
    const mean = checkNumbers(path, `${name}'s mean`, result?.mean, size);
    const covariance = mean.map((_, i) => checkNumbers(path, `${name}'s covariance`, result?.covariance?.[i], size));
    if (covariance.some((row, i) => row[i] < 0))
      throw new InputError(`${path}: ${name}'s covariance has a negative variance`);
    const original = this.originals.get(result?.mean ?? mean)?.mean;
    const isUnchanged = original?.every((value, i) => value + offset[i] === mean[i]);
    return { mean: original && isUnchanged ? original : addVectors(mean, offset, -1), covariance };
  }
}

function moved({ mean, covariance }: Gaussian, offset: Vector, sign: number): Gaussian {
  return { mean: addVectors(mean, offset, sign), covariance };
}

function toolsFor(side: UserSide): FilterTools {
  const { context, offset, path } = side;
  const { dimensions, measurement, motion, motionSettings, network, random, settings } = context;
  const { additive } = measurement;
  const messaging = messagingFor(path, network.neighbourhood, context.names, !context.tags);
  const begin = (phase: string): string => {
    checkPhase(path, phase);
    // Tags' filters take turns in no fixed order.
    if (!context.tags) context.journal().phases.push(phase);
    return phase;
  };
  const checked = (phase: string, values: readonly number[]): { phase: string; values: Float64Array } => ({
    phase: begin(phase),
    values: Float64Array.from(checkNumbers(path, `phase ${phase}`, values)),
  });
  const copy = (matrix: Matrix): number[][] => matrix.map((row) => [...row]);
  return {
    id: messaging.id,
    get neighbours() {
      return messaging.neighbours;
    },
    size: network.sensorCount,
    dimensions,
    particles: settings.particles,
    parameters: settings.parameters ?? {},
    prior: side.outward(context.prior),
    random,
    sharedRandom: context.sharedRandom,
    predict: (state) => side.outward(motion.predict(moved(state, offset, -1), random)),
    move(state) {
      const points = addVectors(state, offset, -1).map((value) => Float64Array.of(value));
      motion.advance(points, random);
      return addVectors(pointAt(points, 0), offset);
    },
    get motion() {
      const step = motion.linear && linearStep(motion.linear, dimensions, motionSettings.stepSeconds);
      return step && { transition: copy(step.transition), noise: copy(step.noise) };
    },
    expected:
      additive &&
      ((target) => {
        const { position, time } = side.observation;
        return [...additive.expected(addVectors(target.slice(0, dimensions), offset, -1), position, { time })];
      }),
    covariance: additive && copy(additive.covariance),
    difference: additive && ((a, b) => [...additive.difference(a, b)]),
    log: (fields) => addToLog(path, context.journal(), fields),
    *sum(phase, values) {
      return Array.from(yield* network.sum(checked(phase, values)));
    },
    *broadcast(phase, values): Exchange<number[][]> {
      const inbox = yield { ...checked(phase, values), accepts: hasLength(values.length) };
      return inbox.flatMap((message) => (message?.values.length ? [Array.from(message.values)] : []));
    },
    *exchange(phase, message) {
      return yield* messaging.exchange(begin(phase), message);
    },
  };
}
