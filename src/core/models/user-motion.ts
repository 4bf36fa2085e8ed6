import { InputError } from '../../errors.js';
import { cholesky, type Vector } from '../math/matrix.js';
import {
  allocatePoints,
  equalWeights,
  fillNormal,
  moments,
  type Points,
  pointAt,
  transformPoints,
  whiten,
} from '../math/points.js';
import type { Random } from '../math/random.js';
import type { ModelParameters } from './measurement.js';
import type { Motion, MotionSettings } from './motion.js';
import { callModule, checkNames, checkNumbers } from './user-code.js';

/** What a module named by `motion.model` exports. A state is a position, in your own coordinates, and then the rest. */
export interface MotionModel {
  /** The prior standard deviation of each component after the position. Their means follow it in `prior.means`, or are 0. */
  restSigmas?: readonly number[];
  /** Their names. `vx`, `vy` and `vz` are the velocity. */
  names?: readonly string[];
  /** Draws the state `seconds` later. `parameters` holds `motion.parameters` and `motion.sigma`. */
  sample(
    state: readonly number[],
    seconds: number,
    random: Random,
    parameters: Readonly<Record<string, number>>,
  ): readonly number[];
}

/** Draws behind a predicted Gaussian. Their error in the mean is a twentieth of one step's noise. */
const PREDICTION_DRAWS = 400;
const TAKEN_NAME = /^(step|sensor|time|target|lat|lon|alt|[xyz]|var_[xyz]|cov_[xyz]{2})$/;

/** What the module says of the state after the position. Components need no names. */
export function componentsOf(
  path: string,
  { names = [], restSigmas = [] }: MotionModel,
): Required<Omit<MotionModel, 'sample'>> {
  if (!Array.isArray(restSigmas) || !restSigmas.every((sigma) => sigma > 0 && Number.isFinite(sigma)))
    throw new InputError(`${path}: restSigmas must be a list of positive numbers`);
  if (checkNames(path, 'names', names).length > 0 && names.length !== restSigmas.length)
    throw new InputError(`${path}: it has ${names.length} names, so restSigmas must give as many prior deviations`);
  const taken = names.find((name) => TAKEN_NAME.test(name));
  if (taken) throw new InputError(`${path}: names has ${taken}, which is a column of estimates.csv already`);
  return { names, restSigmas };
}

export function userMotion(
  path: string,
  model: MotionModel,
  settings: MotionSettings & { parameters: ModelParameters },
  origin: Vector,
): Motion {
  const { restSigmas } = componentsOf(path, model);
  const parameters = { sigma: settings.sigma, ...settings.parameters };
  const offset = [...origin.slice(0, settings.dimensions), ...restSigmas.map(() => 0)];

  function advance(states: Points, random: Random): void {
    for (let j = 0; j < states[0].length; j++) {
      const state = pointAt(states, j).map((value, i) => value + offset[i]);
      const result = callModule(path, 'sample', () => model.sample(state, settings.stepSeconds, random, parameters));
      const next = checkNumbers(path, 'sample', result, state.length);
      for (let i = 0; i < states.length; i++) states[i][j] = next[i] - offset[i];
    }
  }

  return {
    restVariances: restSigmas.map((sigma) => sigma * sigma),
    advance,
    predict({ mean, covariance }, random) {
      const normal = whiten(fillNormal(allocatePoints(mean.length, PREDICTION_DRAWS), random));
      const states = transformPoints(normal, cholesky(covariance), mean, allocatePoints(mean.length, PREDICTION_DRAWS));
      advance(states, random);
      return moments(states, equalWeights(PREDICTION_DRAWS));
    },
  };
}
