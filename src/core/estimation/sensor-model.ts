// One number of a sensor's reading, as a function of the position and of what is learned.

import { apply, cholesky, invertLower, type Vector } from '../math/matrix.js';
import type { AdditiveNoise, Covariates, Label, Reading } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { BuiltIn, LearnedModel } from './calibration/learned-model.js';

export interface SensorModel {
  componentOf(reading: Reading, component?: number): number;
  /** The value before noise, if the drifting parameters and the calibration's level have moved by so many spreads. */
  expected(target: Vector, sensor: Vector, given?: Covariates, drift?: Vector, level?: number): number;
  /** a − b, the short way round for angles. */
  residual(a: number, b: number): number;
  sigmaAt(expected: number): number;
  /** How many independent readings the mean of `count` is worth, if such means come so many seconds apart. */
  worthOf(count: number, gapSeconds: number): number;
  /** The value is a signal that falls over orders of magnitude. */
  readonly isRelative: boolean;
  /** It is a distance whose noise is learned, and so may grow with the range. */
  readonly isRange: boolean;
  /** A wall or an echo makes it larger, and never smaller. */
  readonly isDelayed: boolean;
  /** The nuisance variable that it declares, and what a metre is in its unit. */
  readonly label?: Label;
  readonly perMetre: number;
  /** Itself, if it learns. */
  readonly learned?: LearnedModel;
}

/** A model that is not learned, taken apart into values with independent noise. */
export function heldModels(noise: AdditiveNoise, builtIn?: BuiltIn): SensorModel[] {
  const kind = builtIn && MEASUREMENTS[builtIn.model];
  const root = cholesky(noise.covariance);
  const whiten = invertLower(root);
  return root.map((row, i): SensorModel => {
    const componentOf = (reading: Reading): number =>
      root.length > 1 ? apply(whiten, reading)[i] * row[i] : reading[0];
    return {
      componentOf,
      expected: (target, sensor, given) => componentOf(noise.expected(target, sensor, given)),
      residual: (a, b) =>
        noise.difference(
          row.map(() => a),
          row.map(() => b),
        )[i],
      sigmaAt: () => row[i],
      worthOf: (count) => count,
      isRelative: kind?.unknowns[0].relative ?? false,
      isRange: false,
      isDelayed: false,
      label: kind?.label,
      perMetre: (builtIn && kind?.perMetre?.(builtIn.parameters)) ?? 1,
    };
  });
}

/** The model of a reading that is all nuisance, such as a reference's difference from itself. Its noise is that of `model`. */
export function nuisanceOnly(model: SensorModel): SensorModel {
  const { isDelayed, label, perMetre } = model;
  return {
    componentOf: () => 0,
    expected: () => 0,
    residual: (a, b) => a - b,
    sigmaAt: (expected) => model.sigmaAt(expected),
    worthOf: () => 1,
    isRelative: false,
    isRange: false,
    isDelayed,
    label,
    perMetre,
  };
}
