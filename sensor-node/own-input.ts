// The readings of a sensor with no coordinator, cut into the steps of the wall clock.

import type { Logger } from 'pino';
import { ARRIVAL_PERIOD } from '../src/core/models/measurement.js';
import type { SensorSpec } from '../src/core/peer/briefing.js';
import type { Roster } from '../src/scenario/plan/roster.js';
import type { StreamReader, StreamReading } from '../src/sources/stream/reader.js';
import type { Skipped } from '../src/sources/table/skipped.js';
import { BACKLOG_CHARACTERS, Backlog } from '../src/sources/windows/backlog.js';
import { type Step, StepAssembler } from '../src/sources/windows/steps.js';

/** A time this near the wall clock is by that clock. Local time is at least a quarter of an hour from UTC, and an uptime decades. */
const WALL_CLOCK_SECONDS = 600;
const MOST_WAITING_READINGS = 10_000;

export interface InputParts {
  reader: StreamReader;
  roster: Roster;
  skipped: Skipped;
}

export class OwnInput {
  private steps!: StepAssembler;
  private backlog!: Backlog;

  constructor(
    private readonly parts: InputParts,
    private readonly stepSeconds: number,
    first: number,
  ) {
    this.restartAt(first);
  }

  /** The next step is this one, counted from 1970. */
  restartAt(step: number): void {
    const [{ roster, skipped }, seconds] = [this.parts, this.stepSeconds];
    this.steps = new StepAssembler(roster, {
      start: step * seconds,
      seconds,
      skip: skipped.add,
      mostWaiting: MOST_WAITING_READINGS,
    });
    this.backlog = new Backlog((cause, { line }) => skipped.add(cause, line));
  }

  close(): Step {
    return this.backlog.sift(this.steps.close());
  }

  /** Takes text that has come `now`, in seconds since 1970. */
  add(text: string, now: number): void {
    const { reader, skipped } = this.parts;
    for (const reading of reader.read(text)) {
      const own = this.timeOf(reading, now);
      if (own !== undefined && own > now + this.stepSeconds)
        skipped.note('its time is ahead of the wall clock, and counts. Check the clock of the device', reading.line);
      this.steps.add({
        ...reading,
        time: own ?? now,
        isStamped: own === undefined,
        hasWaited: text.length >= BACKLOG_CHARACTERS,
      });
    }
  }

  /** Without readings the sensor still passes on what its neighbours say. */
  async read(texts: AsyncIterable<string>, { model, readingSize }: SensorSpec, log: Logger): Promise<void> {
    const { reader, skipped } = this.parts;
    for await (const text of texts) {
      const { size } = reader;
      this.add(text, Date.now() / 1000);
      for (const note of skipped.news()) log.warn(note);
      if (model === 'bearing' && size <= readingSize && reader.size > readingSize)
        log.warn('the input has elevations, which are used only if measurement.elevation is true');
    }
    log.warn('the input has ended, and the sensor goes on without readings');
  }

  /** When a reading was taken, if it says so by the wall clock. An arrival says it best, and alike at all sensors. */
  private timeOf({ sensor, time, values }: StreamReading, now: number): number | undefined {
    const arrival = this.parts.roster.labels[sensor] === 'ping' ? values[1] * ARRIVAL_PERIOD + values[0] : Number.NaN;
    // A time that is cut to the present second says less than the line's arrival does.
    const isCoarse = Number.isInteger(time) && time === Math.floor(now);
    return [arrival, isCoarse ? Number.NaN : time].find((each) => Math.abs(each - now) < WALL_CLOCK_SECONDS);
  }
}
