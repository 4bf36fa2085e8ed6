// The one place that cuts readings into steps: those of a file, of a stream, of a lone sensor and of a caller.

import { ARRIVAL_PERIOD, type Observation } from '../../core/models/measurement.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Roster } from '../../scenario/plan/roster.js';
import { secondsBetween } from '../cells/arrivals.js';
import type { Ping, RawReading } from '../raw-reading.js';
import { Pings } from './pings.js';

const LATE = 'late reading(s) that a longer recording.lateness would take';
const REPEATED = 'repeated reading(s)';
const ECHO = 'echo(es) of a ping that the sensor had heard';

export interface Step {
  step: number;
  /** Its middle. */
  time: number;
  /** By time, and then by value. */
  readings: RawReading[];
  /** Most of the readings that came of late could not be used, because of their times. */
  isStarved?: boolean;
}

/** What a sensor has in one step, but for where it is. */
export type Observed = Omit<Observation, 'position'>;

export interface StepOptions {
  /** When step 1 begins, and how long each is. */
  start: number;
  seconds: number;
  skip?(cause: string, line: number): void;
  /** Is given each sound reading that no step can take. */
  drop?(cause: string, reading: RawReading): void;
  mostWaiting?: number;
}

/** Collects readings, in any order, for the steps that have not ended. Its user says when one does. */
export class StepAssembler {
  ended = 0;
  readonly pings: Pings;
  private readonly open = new Map<number, RawReading[]>();
  private held = 0;
  start: number;
  private readonly seconds: number;
  private readonly skip: (cause: string, line: number) => void;

  constructor(
    roster: Roster,
    private readonly options: StepOptions,
  ) {
    this.pings = new Pings(roster);
    [this.start, this.seconds, this.skip] = [options.start, options.seconds, options.skip ?? (() => {})];
  }

  get isEmpty(): boolean {
    return this.held === 0;
  }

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

  add(reading: RawReading): void {
    const { mostWaiting = LIMITS.waitingReadings, drop = (cause, { line }) => this.skip(cause, line) } = this.options;
    if (this.pings.isArrival(reading)) {
      const ping = this.pings.join(reading);
      if (typeof ping === 'string') return void this.skip(ping === 'echo' ? ECHO : REPEATED, reading.line);
      reading.ping = ping;
      reading.ping.step ??= this.stepOf(reading.time);
    }
    const step = reading.ping?.step ?? this.stepOf(reading.time);
    if (step <= this.ended) return void drop(LATE, reading);
    if (this.held >= mostWaiting) return void drop('reading(s) past the most that can wait', reading);
    if (!this.open.get(step)?.push(reading)) this.open.set(step, [reading]);
    this.held++;
  }

  /** Ends the next step. */
  close(): Step {
    const step = ++this.ended;
    const all = this.open.get(step)?.sort(byTimeAndValue) ?? [];
    this.open.delete(step);
    this.held -= all.length;
    const readings = all.filter((reading, i) => {
      for (let k = i - 1; k >= 0 && !reading.isStamped && byTimeAndValue(all[k], reading) === 0; k--) {
        if (all[k].sensor !== reading.sensor || all[k].target !== reading.target) continue;
        this.skip(REPEATED, reading.line);
        return false;
      }
      return true;
    });
    return { step, time: this.middleOf(step), readings };
  }

  /** The clock has been set, so all times so far were out by this much. */
  shift(seconds: number): void {
    this.start += seconds;
    for (const reading of [...this.open.values()].flat()) reading.time += seconds;
  }
}

function byTimeAndValue(a: RawReading, b: RawReading): number {
  let difference = a.time - b.time;
  const length = Math.max(a.values.length, b.values.length);
  for (let i = 0; difference === 0 && i < length; i++) difference = (a.values[i] ?? 0) - (b.values[i] ?? 0);
  return difference;
}

/** A step's readings, in order, for each sensor. With no `middle`, they are all taken to be of that moment. */
export function bySensor(readings: readonly RawReading[], sensors: number, middle: number | undefined): Observed[] {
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
