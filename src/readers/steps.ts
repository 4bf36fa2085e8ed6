import type { Observation } from '../models/measurement.js';
import type { RawReading } from './readings.js';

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
export function dealt(readings: Iterable<RawReading>, sensors: number, middle: number | undefined): Observed[] {
  const observed = Array.from({ length: sensors }, () => ({
    readings: [] as number[][],
    delays: [] as number[],
    targets: undefined as string[] | undefined,
  }));
  for (const { time, sensor, target, values } of readings) {
    const own = observed[sensor];
    own.readings.push(values);
    own.delays.push(time - (middle ?? time));
    if (target === '') continue;
    own.targets ??= [];
    own.targets.push(target);
  }
  return observed;
}
