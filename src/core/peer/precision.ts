import { roundToShort } from '../math/fixed-point.js';

/** The bytes of one real. */
export const WIDTHS = { float64: 8, float32: 4, int16: 2, int8: 1 } as const;
export type Precision = keyof typeof WIDTHS;

const FLOAT32_MAX = 3.4e38;

export const isShort = (precision: Precision): boolean => WIDTHS[precision] < WIDTHS.float32;

/** For what no one scale suits: the counts of set-up, and a state with its covariance. */
export const floatFor = (precision: Precision): Precision => (isShort(precision) ? 'float32' : precision);

export const precisionAt = (step: number, precision: Precision): Precision =>
  step === 0 ? floatFor(precision) : precision;

/** Rounds values in place to what the wire can carry, so that a sensor computes with what its neighbours will get. */
export function roundFor(precision: Precision, values: Float64Array, runs?: readonly number[]): Float64Array {
  if (isShort(precision)) roundToShort(values, 8 * WIDTHS[precision], runs);
  else if (precision === 'float32')
    for (let i = 0; i < values.length; i++)
      values[i] = Math.fround(Math.max(-FLOAT32_MAX, Math.min(FLOAT32_MAX, values[i])));
  return values;
}
