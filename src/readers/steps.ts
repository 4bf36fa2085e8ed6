import { ARRIVAL_PERIOD, type Observation } from '../models/measurement.js';
import { secondsBetween } from './cells/arrivals.js';

/** One reading, as a row gives it. */
export interface RawReading {
  /** NaN in a stream that has no times. */
  time: number;
  sensor: number;
  /** Empty if the readings name no tags. */
  target: string;
  /** A time difference is followed by its reference's index, and an `Arrival` by its `pingKey`. */
  values: number[];
  /** Of an arrival, once it is known. */
  ping?: Ping;
}

export interface Ping {
  /** Counts the pings from 0. */
  number: number;
  /** The arrival that came first in the input. Its time decides the ping's step. */
  opening: RawReading;
  /** The span of its arrivals, in seconds from that one. */
  earliest: number;
  latest: number;
}

/** What a sensor has in one step, but for where it is. */
export type Observed = Omit<Observation, 'position'>;

/** How times fall into steps. Step 1 starts at the earliest reading. */
export class StepClock {
  constructor(
    readonly start: number,
    readonly seconds: number,
  ) {}

  /** Rounding must not move a reading from a boundary into the earlier step. A time since 1970 is good to 0.2 µs. */
  slackAt(time: number): number {
    return Math.max(1.5 * Number.EPSILON * Math.max(Math.abs(this.start), Math.abs(time)), 1e-7 * this.seconds);
  }

  stepOf(time: number): number {
    return Math.floor((time - this.start + this.slackAt(time)) / this.seconds) + 1;
  }

  middleOf(step: number): number {
    return this.start + (step - 0.5) * this.seconds;
  }
}

/** Deals a step's readings, in order, to their sensors. With no `middle`, they are all taken to be of that moment. */
export function dealt(readings: readonly RawReading[], sensors: number, middle: number | undefined): Observed[] {
  const observed = Array.from({ length: sensors }, () => ({
    readings: [] as number[][],
    delays: [] as number[],
    targets: undefined as string[] | undefined,
  }));
  const slots = slotsOf(readings);
  for (const { time, sensor, target, values, ping } of readings) {
    const own = observed[sensor];
    own.readings.push(ping ? [inPeriodOf(ping, values), slots.get(ping) ?? 0] : values);
    own.delays.push(time - (middle ?? time));
    if (target === '') continue;
    own.targets ??= [];
    own.targets.push(target);
  }
  return observed;
}

/** Each ping's place among those of its tag, by their earliest arrivals. */
function slotsOf(readings: readonly RawReading[]): Map<Ping, number> {
  const pings = [...new Set(readings.flatMap(({ ping }) => ping ?? []))];
  pings.sort((a, b) => secondsBetween(b.opening.values, a.opening.values) + a.earliest - b.earliest);
  const counts = new Map<string, number>();
  return new Map(
    pings.map((ping) => {
      const slot = counts.get(ping.opening.target) ?? 0;
      counts.set(ping.opening.target, slot + 1);
      return [ping, slot];
    }),
  );
}

/** Seconds from the start of the period in which the ping was first heard, so that a period's end does not tear it apart. */
function inPeriodOf({ opening, earliest }: Ping, [seconds, periods]: readonly number[]): number {
  const first = opening.values[1] + Math.floor((opening.values[0] + earliest) / ARRIVAL_PERIOD);
  return seconds + (periods - first) * ARRIVAL_PERIOD;
}
