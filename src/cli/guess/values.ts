// What the readings are, from how they look.

import { squaredDistance, type Vector } from '../../core/math/matrix.js';
import { quantile } from '../../core/math/recent.js';
import type { Column } from '../../scenario/recording-keys.js';
import { nearestLengthUnit, TIME_UNITS, unitNamed } from '../../scenario/units.js';
import type { Samples } from '../../sources/files/samples.js';

/** A signal strength is too noisy to be worth a step that is shorter than this. */
const LEAST_RSSI_SECONDS = 0.5;
const LEAST_SECONDS = 0.02;
/** Enough for steady quantiles. */
const SAMPLE_READINGS = 5000;
/** An amplitude near a sensor is at least this many times a typical one. No range is. */
const LEAST_AMPLITUDE_SPAN = 2.5;
/** A typical range among the sensors is within these shares of the field's diagonal, however skewed walls make it. */
const RANGE_SHARES = { least: 0.1, most: 1 };
/** Two ranges differ by no more than their sensors' distance, but for noise and the time between them. */
const TRIANGLE_SLACK = 1.25;
/** Whole times that are closer together than this are more likely seconds than a device's counter. */
const LEAST_TICKS = 5;

const COUNTERS = new Map(Object.entries({ millis: 'ms', micros: 'us', nanos: 'ns' }));

export interface Guess<T> {
  value: T;
  why: string;
}

function valuesOf(readings: Samples): number[] {
  const stride = Math.ceil(readings.count / SAMPLE_READINGS);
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
  fieldMetres?: number;
}

export function modelOf(readings: Samples, { title, reference, ping, keepsTime, fieldMetres }: Clues): Guess<string> {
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
  const share = middle / (fieldMetres ?? Number.NaN);
  const suitsField = share > RANGE_SHARES.least && share < RANGE_SHARES.most;
  return { value: high > LEAST_AMPLITUDE_SPAN * middle && !suitsField ? 'amplitude' : 'range', why };
}

/** Ranges far longer than the field may be in a small unit, or of a target far outside it. Their differences tell. */
function couldBeMetres(readings: Samples, positions: readonly Vector[]): boolean {
  const [interval, latest, shares] = [intervalOf(readings), new Map<number, number>(), [] as number[]];
  for (let rank = 0; rank < readings.count && shares.length < SAMPLE_READINGS; rank++) {
    const own = readings.sensor(rank);
    for (const [sensor, other] of latest) {
      const apart = Math.sqrt(squaredDistance(inSpace(positions[own]), inSpace(positions[sensor])));
      const isAlongside =
        readings.tag(other) === readings.tag(rank) && readings.time(rank) - readings.time(other) <= interval;
      if (apart > 0 && isAlongside) shares.push(Math.abs(readings.values(rank)[0] - readings.values(other)[0]) / apart);
    }
    latest.set(own, rank);
  }
  return shares.length > 0 && quantile(shares, 0.9) < TRIANGLE_SLACK;
}

function inSpace(position: Vector): number[] {
  return [position[0], position[1], position[2] ?? 0];
}

export function unitOf(
  readings: Samples,
  model: string,
  positions: readonly Vector[] | undefined,
  fieldMetres: number | undefined,
): Guess<string> | undefined {
  const values = valuesOf(readings).map(Math.abs);
  if (model === 'bearing' && quantile(values, 0.9) > 7) {
    if (readings.size === 2 && Math.min(...valuesOf(readings)) < 0)
      return { value: 'deg', why: 'degrees anticlockwise from the x axis; compass is clockwise from north' };
    return { value: 'compass', why: 'degrees clockwise from north; deg is anticlockwise from the x axis' };
  }
  const unit = model === 'range' && fieldMetres ? nearestLengthUnit(quantile(values, 0.5), fieldMetres) : 'm';
  return unit === 'm' || (positions && couldBeMetres(readings, positions))
    ? undefined
    : { value: unit, why: 'from the size of the ranges beside that of the field' };
}

/** The usual time between two readings of one sensor and tag. */
export function intervalOf(readings: Samples): number {
  const latest = new Map<string, number>();
  const gaps: number[] = [];
  for (let rank = 0; rank < readings.count && gaps.length < SAMPLE_READINGS; rank++) {
    const [sensor, time] = [`${readings.sensor(rank)} ${readings.tag(rank)}`, readings.time(rank)];
    if (time > (latest.get(sensor) ?? time)) gaps.push(time - (latest.get(sensor) ?? time));
    latest.set(sensor, time);
  }
  return gaps.length > 0 ? quantile(gaps, 0.5) : 1;
}

export function stepOf(interval: number, model: string): Guess<number> {
  const value = Number(Math.max(interval, model === 'rssi' ? LEAST_RSSI_SECONDS : LEAST_SECONDS).toPrecision(2));
  return { value, why: `each sensor reads about every ${Number(interval.toPrecision(2))} s` };
}

/** From the column's title, or else from the first times in the file, if they are numbers. */
export function timeUnitOf(title: string, cells: readonly string[]): Guess<string> | undefined {
  const lastWord = title.split(/[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})/u).findLast(Boolean) ?? '';
  const named = COUNTERS.get(lastWord.toLowerCase()) ?? unitNamed(lastWord) ?? '';
  if (['s', 'ms', 'us', 'ns'].includes(named))
    return named === 's' ? undefined : { value: named, why: `from the name ${JSON.stringify(title)}` };
  const times = [...new Set(cells)].map(Number);
  const [unit] = Object.entries({ ns: 1e17, us: 1e14, ms: 1e11 }).find(([, least]) => times[0] >= least) ?? [];
  if (unit) return { value: unit, why: 'the times are too large for seconds' };
  const isSince1970 = times[0] >= 1e9 && times[0] <= Date.now() / 1000;
  if (isSince1970 || !cells.every((cell) => /^\d+$/.test(cell))) return undefined;
  // A counter may go round, so only its rises count.
  const rises = times.slice(1).flatMap((time, i) => (time > times[i] ? time - times[i] : []));
  const gap = rises.reduce((sum, rise) => sum + rise, 0) / rises.length;
  if (!(gap >= LEAST_TICKS)) return undefined;
  // As milliseconds, these would be rows over a second apart, from a device that has been on for over a day.
  const value = gap > 1000 && times[0] > 1000 * TIME_UNITS.days ? 'us' : 'ms';
  return { value, why: 'the times are whole numbers, far apart' };
}
