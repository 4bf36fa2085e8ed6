// Whether readings are arrival times, and of what signal.

import { quantile } from '../../core/math/recent.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { TIME_UNITS } from '../../scenario/units.js';
import type { Samples } from '../../sources/files/samples.js';
import { type Guess, intervalOf } from './values.js';

/** A clock keeps pace with the time column to within this share, which no other reading does by chance. */
const PACE_TOLERANCE = 0.02;
/** The arrivals of a ping typically span this share of the time to cross the field. */
const USUAL_SPREAD = 0.6;
/** Stands in for the diagonal of sensors that have no positions yet. */
const USUAL_FIELD_METRES = 30;
const SAMPLE_READINGS = 5000;
const SIGNALS = { light: MEASUREMENTS.toa.defaults.speed, 'sound in water': 1480, 'sound in air': 343 };

/** The unit in which the readings keep pace with their times, if they do. */
export function clockUnitOf(readings: Samples): 's' | 'ms' | 'us' | 'ns' | undefined {
  const ranks = [0.1, 0.5, 0.9].map((share) => Math.floor(share * readings.count));
  const paces = [1, 2].map((i) => {
    const [from, to] = [ranks[i - 1], ranks[i]];
    return (readings.values(to)[0] - readings.values(from)[0]) / (readings.time(to) - readings.time(from));
  });
  return (['s', 'ms', 'us', 'ns'] as const).find((unit) =>
    paces.every((pace) => Math.abs(pace * TIME_UNITS[unit] - 1) < PACE_TOLERANCE),
  );
}

export function speedOf(readings: Samples, fieldMetres = USUAL_FIELD_METRES): Guess<number> {
  const [factor, pause] = [TIME_UNITS[clockUnitOf(readings) ?? 's'], intervalOf(readings) / 2];
  const count = Math.min(readings.count, SAMPLE_READINGS);
  const arrivals = Array.from({ length: count }, (_, rank) => ({
    sensor: readings.sensor(rank),
    tag: readings.tag(rank),
    seconds: factor * readings.values(rank)[0],
  })).sort((a, b) => a.tag - b.tag || a.seconds - b.seconds);
  // A ping ends with a pause, or where a sensor hears the next. Those of two tags may overlap.
  const pings: Array<{ tag: number; first: number; last: number; heard: Set<number> }> = [];
  for (const { sensor, tag, seconds } of arrivals) {
    const ping = pings.at(-1);
    if (ping?.tag === tag && seconds - ping.last < pause && !ping.heard.has(sensor)) {
      ping.last = seconds;
      ping.heard.add(sensor);
    } else pings.push({ tag, first: seconds, last: seconds, heard: new Set([sensor]) });
  }
  const spreads = pings.filter(({ heard }) => heard.size > 1).map(({ first, last }) => last - first);
  // A double may round all arrivals of light to one.
  const spread = Math.max(TIME_UNITS.ns, spreads.length > 0 ? quantile(spreads, 0.5) : 0);
  const miss = (speed: number): number => Math.abs(Math.log((speed * spread) / (USUAL_SPREAD * fieldMetres)));
  const [signal, value] = Object.entries(SIGNALS).reduce((a, b) => (miss(b[1]) < miss(a[1]) ? b : a));
  return { value, why: `${signal}, since the arrivals of a ping span about ${Number(spread.toPrecision(2))} s` };
}
