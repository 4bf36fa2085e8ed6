// Small parts from which the estimator's mechanisms can be tested one at a time.

import { LearnedModel } from '../../src/core/estimation/calibration/learned-model.js';
import { Variables } from '../../src/core/estimation/variables.js';
import { identity, scale } from '../../src/core/math/matrix.js';
import { velocityNames } from '../../src/core/models/motion.js';
import { MEASUREMENTS } from '../../src/core/models/table.js';

/** The result of an exchange that sends nothing. */
export function finish(exchange) {
  const { done, value } = exchange.next();
  if (!done) throw new Error('the exchange tried to send');
  return value;
}

export const round = (mean, variance) => ({ mean, covariance: scale(identity(mean.length), variance) });
export const times = (length, of) => Array.from({ length }, (_, i) => of(i));
export const average = (values) => values.reduce((a, b) => a + b) / values.length;

/** A field of 12 by 12 m. */
const usesOf = ({ usesVelocity }, dimensions = 2) =>
  usesVelocity ? velocityNames(dimensions).map((name, i) => ({ name, place: dimensions + i })) : [];
export const FIELD = round([0, 0], 16);
export const variablesOf = (needs = {}, freesLevel = false, dimensions = 2) =>
  new Variables(
    dimensions,
    { usesVelocity: false, uses: usesOf(needs, dimensions), drifting: [], nuisances: [], ...needs },
    freesLevel,
  );
export const SCAN = { variables: variablesOf(), step: 1, index: 0, stepSeconds: 1, sensors: 2 };

export function planOf(model = 'range', changes = {}) {
  const { unknowns, jumpSpread } = MEASUREMENTS[model];
  return {
    monitors: true,
    calibrates: true,
    nuisances: [],
    uses: usesOf(changes),
    drifting: [],
    margin: 0,
    sensors: 8,
    fixes: 2,
    surveyedAxes: 0,
    surveyShift: 0,
    finePasses: 0,
    model,
    isRelative: unknowns[0].relative ?? false,
    common: unknowns,
    level: { among: 'common', jump: jumpSpread(17) / unknowns[0].spread },
    hasSkew: false,
    jointOffsets: 0,
    motion: true,
    fieldMetres: 17,
    ...changes,
  };
}

/** A sensor that learns every key but those that are `held`. */
export function specOf(model = 'range', index = 0, held: string[] = []) {
  const { defaults } = MEASUREMENTS[model];
  const learned = [...Object.keys(defaults), 'outliers'].filter((key) => !held.includes(key));
  return { index, model, parameters: defaults, learned };
}

export const learnedModel = (model = 'range', held: string[] = []) =>
  new LearnedModel(specOf(model, 0, held), planOf(model));

/** A model that is this function of the target. */
export function modelOf(expected, sigma = 1, changes = {}) {
  return {
    componentOf: ([value]) => value,
    expected: (target, _sensor, _given, _drift, level = 0) => expected(target, level),
    residual: (a, b) => a - b,
    sigmaAt: () => sigma,
    worthOf: (count) => count,
    isRelative: false,
    isRange: false,
    ...changes,
  };
}

export function sampleAt(value, changes = {}) {
  return { value, count: 1, discarded: 0, sensor: [0, 0], step: 1, scan: 0, delay: 0, ...changes };
}
