// Arrival times, to their last digit. In seconds since 1970 a double is a quarter of a microsecond off, or 70 m of light.

import { ARRIVAL_PERIOD } from '../../core/models/measurement.js';
import type { Stamp } from './dates.js';

/** The seconds into a period, and the whole periods before it. */
export type Arrival = [seconds: number, periods: number];

/** Picoseconds are kept, which are the last decimal that the seconds into a period hold exactly. */
const DECIMALS = 12;
const PERIOD = BigInt(ARRIVAL_PERIOD) * 10n ** BigInt(DECIMALS);
/** No clock has more. */
const MOST_DIGITS = 40;

/** The time that is written as `text` in a unit of `factor` seconds. Its `rough` value tells where the point goes. */
export function arrivalIn(text: string, rough: number, factor = 1): Arrival {
  if (rough === 0) return [0, 0];
  const digits = digitsIn(text) * digitsIn(String(factor)) * BigInt(Math.sign(rough));
  const shift = DECIMALS + Math.round(Math.log10(Math.abs(rough)) - Math.log10(Math.abs(Number(digits))));
  const ticks = shift < 0 ? digits / 10n ** BigInt(-shift) : digits * 10n ** BigInt(shift);
  const rest = ((ticks % PERIOD) + PERIOD) % PERIOD;
  return [Number(`${rest}e-${DECIMALS}`), Number((ticks - rest) / PERIOD)];
}

/** The time of a date, if a calendar has it. Only the differences within a ping count, so any order of day and month will do. */
export function arrivalAt({ midnights, seconds }: Stamp): Arrival | undefined {
  const midnight = [...midnights.values()].find(Number.isFinite);
  if (midnight === undefined) return undefined;
  const rest = (midnight % ARRIVAL_PERIOD) + seconds;
  const periods = Math.floor(rest / ARRIVAL_PERIOD);
  return [rest - periods * ARRIVAL_PERIOD, Math.trunc(midnight / ARRIVAL_PERIOD) + periods];
}

/** In seconds, as `arrivalIn` reads it back. */
export function arrivalText([seconds, periods]: readonly number[]): string {
  const ticks = BigInt(periods) * PERIOD + BigInt(seconds.toFixed(DECIMALS).replace('.', ''));
  const digits = String(ticks < 0n ? -ticks : ticks).padStart(DECIMALS + 1, '0');
  return `${ticks < 0n ? '-' : ''}${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0*$/, '');
}

/** Seconds from `start` to `end`. */
export function secondsBetween(start: readonly number[], end: readonly number[]): number {
  return end[0] - start[0] + (end[1] - start[1]) * ARRIVAL_PERIOD;
}

function digitsIn(text: string): bigint {
  const mantissa = text.normalize('NFKC').replace(/e[-+]?\d+/i, '');
  return BigInt(mantissa.replace(/\D/g, '').replace(/^0+/, '').slice(0, MOST_DIGITS));
}
