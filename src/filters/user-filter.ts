import { type Exchange, hasLength } from '../consensus/exchange.js';
import { InputError } from '../errors.js';
import type { Gaussian } from '../math/gaussian.js';
import { addVectors, type Vector } from '../math/matrix.js';
import type { Random } from '../math/random.js';
import type { Observation, Reading } from '../models/measurement.js';
import { callModule, checkNumbers } from '../models/user-code.js';
import type { FilterContext, FilterKind } from './filter.js';

/** Some rounds of talk with the neighbours, which end with a T. Run it with `yield*`. */
export type Talk<T> = Generator<unknown, T, unknown>;

/** What your filter is given at one sensor. Positions are in your own coordinates, and a state starts with one. */
export interface FilterTools {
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

/** What a module named by `filter.name` exports. */
export interface FilterModule {
  /** Called once at each sensor. The function that it returns is a generator, and ends with the state's estimate. */
  createFilter(tools: FilterTools): (input: StepInput) => Talk<Gaussian>;
}

export const USER_FILTER = { needs: { sums: true } } as const;

export function userFilter(path: string, module: FilterModule, origin: Vector): FilterKind {
  return {
    ...USER_FILTER,
    create(context) {
      const { dimensions, measurement, prior } = context;
      const offset = prior.mean.map((_, i) => (i < dimensions ? origin[i] : 0));
      const run = callModule(path, 'createFilter', () => module.createFilter(toolsFor(path, context, offset)));

      const inputFor = (observation: Observation, step: number): StepInput => ({
        step,
        readings: observation.readings,
        position: addVectors(observation.position, origin),
        logLikelihood(targets) {
          const logs = new Float64Array(targets.length);
          const points = offset.slice(0, dimensions).map((at, i) => Float64Array.from(targets, (x) => x[i] - at));
          measurement.addLogLikelihood(logs, points, observation);
          return Array.from(logs);
        },
      });

      return {
        *step(observation, step) {
          const talk = callModule(path, 'step', () => run(inputFor(observation, step)) as Exchange<Gaussian>);
          let next = callModule(path, 'step', () => talk.next());
          while (!next.done) {
            if (typeof next.value?.accepts !== 'function') throw new InputError(`${path}: write yield*, not yield`);
            const inbox = yield next.value;
            next = callModule(path, 'step', () => talk.next(inbox));
          }
          const result: Partial<Gaussian> | undefined = next.value;
          const mean = checkNumbers(path, "step's mean", result?.mean, offset.length);
          const covariance = mean.map((_, i) =>
            checkNumbers(path, "step's covariance", result?.covariance?.[i], offset.length),
          );
          if (covariance.some((row, i) => row[i] < 0))
            throw new InputError(`${path}: step's covariance has a negative variance`);
          return { state: moved({ mean, covariance }, offset, -1) };
        },
      };
    },
  };
}

function moved({ mean, covariance }: Gaussian, offset: Vector, sign: number): Gaussian {
  return { mean: addVectors(mean, offset, sign), covariance };
}

function toolsFor(path: string, context: FilterContext, offset: Vector): FilterTools {
  const { dimensions, motion, network, random, settings } = context;
  const checked = (phase: string, values: readonly number[]): { phase: string; values: Float64Array } => {
    if (!/^[a-z][a-z0-9-]{0,23}$/.test(phase)) {
      throw new InputError(`${path}: the phase "${phase}" must be up to 24 lower-case letters, digits and hyphens`);
    }
    return { phase, values: Float64Array.from(checkNumbers(path, `phase ${phase}`, values)) };
  };
  return {
    dimensions,
    particles: settings.particles,
    parameters: settings.parameters ?? {},
    prior: moved(context.prior, offset, 1),
    random,
    sharedRandom: context.sharedRandom,
    predict: (state) => moved(motion.predict(moved(state, offset, -1), random), offset, 1),
    *sum(phase, values) {
      return Array.from(yield* network.sum(checked(phase, values)));
    },
    *broadcast(phase, values): Exchange<number[][]> {
      const inbox = yield { ...checked(phase, values), accepts: hasLength(values.length) };
      return inbox.flatMap((message) => (message?.values.length ? [Array.from(message.values)] : []));
    },
  };
}
