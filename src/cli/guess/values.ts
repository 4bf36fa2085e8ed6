// What the readings are, from how they look.

import { quantile } from '../../math/recent.js';
import type { Samples } from '../../readers/samples.js';
import type { Column } from '../../scenario/recording-keys.js';
import { nearestLengthUnit } from '../../scenario/units.js';

/** A signal strength is too noisy to be worth a step that is shorter than this. */
const LEAST_RSSI_SECONDS = 0.5;
const LEAST_SECONDS = 0.02;
/** An amplitude near a sensor is at least this many times a typical one. No range is. */
const LEAST_AMPLITUDE_SPAN = 2.5;

export interface Guess<T> {
  value: T;
  why: string;
}

function valuesOf(readings: Samples): number[] {
  const stride = Math.ceil(readings.count / 5000);
  return Array.from({ length: Math.floor(readings.count / stride) }, (_, i) => readings.values(i * stride)[0]);
}

/** What the readings show besides their values. */
export interface Clues {
  /** Of the value. */
  title: string;
  /** The titles of these columns, if there are any. */
  reference?: Column;
  ping?: Column;
  keepsTime: boolean;
}

export function modelOf(readings: Samples, { title, reference, ping, keepsTime }: Clues): Guess<string> {
  if (reference)
    return {
      value: 'tdoa',
      why: `each value is the distance to its sensor less that to its ${JSON.stringify(reference)}`,
    };
  const values = valuesOf(readings);
  const [low, middle, high] = [0.05, 0.5, 0.95].map((share) => quantile(values, share));
  const named = Object.entries({
    'range-rate': /range.?rate|doppler|radial/i,
    range: /range|dist/i,
    rssi: /rssi/i,
    bearing: /bearing|angle|azimuth|aoa|^az\b/i,
    amplitude: /ampl/i,
    tdoa: /tdoa/i,
    toa: /toa/i,
  });
  const [model] = named.find(([, name]) => name.test(title)) ?? [];
  if (model) return { value: model, why: `from the name ${JSON.stringify(title)}` };
  if (ping) return { value: 'toa', why: `from the column ${JSON.stringify(ping)}` };
  if (keepsTime) return { value: 'toa', why: 'the readings keep pace with the time' };
  const why = `from readings that are mostly ${Number(low.toPrecision(3))} to ${Number(high.toPrecision(3))}`;
  if (middle < -15 && high < 0) return { value: 'rssi', why };
  if (low < -0.5) return { value: 'bearing', why };
  return { value: high > LEAST_AMPLITUDE_SPAN * middle ? 'amplitude' : 'range', why };
}

export function unitOf(readings: Samples, model: string, fieldMetres: number | undefined): Guess<string> | undefined {
  const values = valuesOf(readings).map(Math.abs);
  if (model === 'bearing' && quantile(values, 0.9) > 7) {
    if (readings.size === 2 && Math.min(...valuesOf(readings)) < 0)
      return { value: 'deg', why: 'degrees anticlockwise from the x axis; compass is clockwise from north' };
    return { value: 'compass', why: 'degrees clockwise from north; deg is anticlockwise from the x axis' };
  }
  const unit = model === 'range' && fieldMetres ? nearestLengthUnit(quantile(values, 0.5), fieldMetres) : 'm';
  return unit === 'm' ? undefined : { value: unit, why: 'from the size of the ranges beside that of the field' };
}

/** The usual time between two readings of one sensor. */
export function intervalOf(readings: Samples): number {
  const latest = new Map<number, number>();
  const gaps: number[] = [];
  for (let rank = 0; rank < readings.count && gaps.length < 5000; rank++) {
    const [sensor, time] = [readings.sensor(rank), readings.time(rank)];
    if (time > (latest.get(sensor) ?? time)) gaps.push(time - (latest.get(sensor) ?? time));
    latest.set(sensor, time);
  }
  return gaps.length > 0 ? quantile(gaps, 0.5) : 1;
}

export function stepOf(interval: number, model: string): Guess<number> {
  const value = Number(Math.max(interval, model === 'rssi' ? LEAST_RSSI_SECONDS : LEAST_SECONDS).toPrecision(2));
  return { value, why: `each sensor reads about every ${Number(interval.toPrecision(2))} s` };
}

/** From the first time in the file, if it is a number. */
export function timeUnitOf(cells: readonly string[]): Guess<string> | undefined {
  const [first, last] = [Number(cells[0]), Number(cells.at(-1))];
  const [unit] = Object.entries({ ns: 1e17, us: 1e14, ms: 1e11 }).find(([, least]) => first >= least) ?? [];
  if (unit) return { value: unit, why: 'the times are too large for seconds' };
  const isCounted =
    cells.every((cell) => /^\d+$/.test(cell)) && first < 1e9 && (last - first) / new Set(cells).size >= 5;
  return isCounted ? { value: 'ms', why: 'the times are whole numbers, far apart' } : undefined;
}
