import { amplitude } from './amplitude.js';
import { bearing } from './bearing.js';
import { constantVelocity } from './constant-velocity.js';
import type { LikelihoodModel, ModelParameters, ScalarModel } from './measurement.js';
import type { MotionKind } from './motion.js';
import { proximity } from './proximity.js';
import { randomWalk } from './random-walk.js';
import { range } from './range.js';
import { rangeRate } from './range-rate.js';
import { rssi } from './rssi.js';
import { tdoa } from './tdoa.js';
import { toa } from './toa.js';

export const MEASUREMENTS: Readonly<Record<string, ScalarModel>> = {
  amplitude,
  range,
  rssi,
  bearing,
  tdoa,
  toa,
  'range-rate': rangeRate,
};

export const LIKELIHOODS: Readonly<Record<string, LikelihoodModel>> = { proximity };

export const isBuiltIn = (model: string): boolean =>
  Object.hasOwn(MEASUREMENTS, model) || Object.hasOwn(LIKELIHOODS, model);

/** The keys that may differ from one sensor of a built-in model to the next. */
export function sensorKeysOf(model: string): string[] {
  const common = ['sigma', 'outliers', 'height', 'surveySigma'];
  if (Object.hasOwn(LIKELIHOODS, model)) return [...common, ...Object.keys(LIKELIHOODS[model].required)];
  const { defaults, optionalKeys = [] } = MEASUREMENTS[model];
  return [...common, ...Object.keys(defaults), ...optionalKeys];
}

/** A built-in model's keys where they are not set. Those of a module are its own affair. */
export function defaultsOf(model: string, set: Partial<ModelParameters>): ModelParameters {
  if (Object.hasOwn(LIKELIHOODS, model)) return LIKELIHOODS[model].defaultsFor(set);
  if (!Object.hasOwn(MEASUREMENTS, model)) return {};
  const { defaults, perMetre } = MEASUREMENTS[model];
  return { ...defaults, sigma: defaults.sigma * (perMetre?.({ ...defaults, ...set } as ModelParameters) ?? 1) };
}

export const MOTIONS: Readonly<Record<string, MotionKind>> = {
  'random-walk': randomWalk,
  'constant-velocity': constantVelocity,
  // The same, with its noise learned.
  auto: constantVelocity,
};
