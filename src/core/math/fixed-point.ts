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
  return left > 0 ? [...runs, left] : runs;
}

export const mostInteger = (bits: number): number => 2 ** (bits - 1) - 1;

/** The least power of two in whose units the largest of the values fits so many bits. */
export function exponentFor(values: ArrayLike<number>, bits: number): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  let exponent = Math.floor(Math.log2(largest)) - bits;
  if (!(exponent > LEAST_EXPONENT)) exponent = LEAST_EXPONENT;
  while (exponent < MOST_EXPONENT && largest > mostInteger(bits) * 2 ** exponent) exponent++;
  return Math.min(exponent, MOST_EXPONENT);
}

export function toInteger(value: number, exponent: number, bits: number): number {
  return Math.max(-mostInteger(bits), Math.min(mostInteger(bits), Math.round(value / 2 ** exponent))) + 0;
}

/** In place. Doing it again changes nothing. */
export function roundToShort(values: Float64Array, bits: number, wanted?: readonly number[]): void {
  let start = 0;
  for (const length of runsIn(values.length, wanted)) {
    const run = values.subarray(start, start + length);
    const exponent = exponentFor(run, bits);
    for (let i = 0; i < length; i++) run[i] = toInteger(run[i], exponent, bits) * 2 ** exponent;
    start += length;
  }
}
