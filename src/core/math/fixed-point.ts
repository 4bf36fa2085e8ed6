// Short reals: whole numbers, of which each run shares a scale that is a power of two.

/** A run's length and its scale's exponent take one byte each. */
const LONGEST_RUN = 255;
const [LEAST_EXPONENT, MOST_EXPONENT] = [-128, 127];

/** The lengths of the runs in so many values. Whatever the `wanted` ones leave over is one more. */
export function runsIn(length: number, wanted: readonly number[] = []): number[] {
  const runs: number[] = [];
  let left = length;
  for (const run of wanted) {
    for (let rest = run; rest > 0 && left > 0; rest -= LONGEST_RUN) {
      runs.push(Math.min(rest, left, LONGEST_RUN));
      left -= runs[runs.length - 1];
    }
  }
  if (left > 0) runs.push(left);
  return runs;
}

/** Looked up, since `**` costs more than all the rest of rounding a value. */
const UNITS = Float64Array.from({ length: MOST_EXPONENT - LEAST_EXPONENT + 1 }, (_, i) => 2 ** (LEAST_EXPONENT + i));

export const unitOf = (exponent: number): number => UNITS[exponent - LEAST_EXPONENT];

export const mostInteger = (bits: number): number => (1 << (bits - 1)) - 1;

/** The least power of two in whose units the largest of the values, from `start` up to `end`, fits so many bits. */
export function exponentFor(values: ArrayLike<number>, bits: number, start = 0, end = values.length): number {
  let largest = 0;
  for (let i = start; i < end; i++) largest = Math.max(largest, Math.abs(values[i]));
  const most = mostInteger(bits);
  let exponent = LEAST_EXPONENT;
  // By bisection: each stride is taken while the values would not yet fit.
  for (let stride = UNITS.length >> 1; stride > 0; stride >>= 1)
    if (largest > most * unitOf(exponent + stride - 1)) exponent += stride;
  return exponent;
}

export function toInteger(value: number, unit: number, most: number): number {
  const integer = Math.round(value / unit) + 0;
  return integer > most ? most : integer < -most ? -most : integer;
}

/** In place. Doing it again changes nothing. */
export function roundToShort(values: Float64Array, bits: number, wanted?: readonly number[]): void {
  const most = mostInteger(bits);
  let i = 0;
  for (const length of runsIn(values.length, wanted)) {
    const end = i + length;
    const unit = unitOf(exponentFor(values, bits, i, end));
    for (; i < end; i++) values[i] = toInteger(values[i], unit, most) * unit;
  }
}
