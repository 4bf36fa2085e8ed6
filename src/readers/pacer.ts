import type { Finding } from '../finding.js';
import { LIMITS } from '../scenario/limits.js';
import type { Ping } from './raw-reading.js';
import { REPEATED } from './readings.js';
import { StepClock } from './steps.js';
import type { StreamReading } from './stream.js';
import type { Skipped } from './table/skipped.js';

/** A step stays open for this share of the next, for readings that were overtaken on the way. */
const GRACE_STEPS = 0.5;
/** A file that is piped in runs far ahead of the clock. A hitch in it ends no step until it has lasted this long. */
const REPLAY_SECONDS = 2;
const REPLAY_SPEED = 3;
/** A reading this many steps ahead of the rest is believed only once the next one agrees. */
const STRAY_STEPS = 50;
/** So many late readings in a row, over so many steps of their own time, mean that the clock was set back. */
const RESET_READINGS = 10;
const RESET_STEPS = 3;
/** Bounds the memory of a stream whose time stands still. */
const MOST_OPEN_READINGS = 1_000_000;

export interface PacedStep {
  step: number;
  /** Its middle. */
  time: number;
  readings: StreamReading[];
}

/** Cuts a stream into steps, just as a file is cut. A step also ends when its time is over. Times are in seconds. */
export class Pacer {
  readonly findings: Finding[] = [];
  private clock: StepClock | undefined;
  /** The steps that have ended. */
  private ended = 0;
  private readonly open = new Map<number, StreamReading[]>();
  /** Added to the stream's times, once its clock has been reset. */
  private shift = 0;
  /** The latest time in the stream, and when it and the first one came. */
  private latest = { time: 0, at: 0 };
  private firstAt = 0;
  private stray: StreamReading | undefined;
  private late = { count: 0, since: 0 };
  private readonly stepOfPing = new WeakMap<Ping, number>();

  /** A step stays open `crossingSeconds` longer, for a ping that is still on its way. */
  constructor(
    private readonly stepSeconds: number,
    private readonly skipped: Skipped,
    private readonly crossingSeconds = 0,
  ) {}

  /** Takes a reading that arrived at `now`, in seconds since 1970. */
  add(reading: StreamReading, now: number): void {
    const isStamped = Number.isNaN(reading.time);
    const time = isStamped ? now : reading.time + this.shift;
    if (!this.clock)
      [this.clock, this.latest, this.firstAt] = [new StepClock(time, this.stepSeconds), { time, at: now }, now];
    const { stray } = this;
    const expected = this.latest.time + (now - this.latest.at);
    const isAhead = !isStamped && time > expected + STRAY_STEPS * this.stepSeconds;
    this.stray = isAhead && !stray ? reading : undefined;
    if (this.stray) return;
    if (stray && isAhead && Math.abs(reading.time - stray.time) <= LIMITS.gapSteps * this.stepSeconds) {
      if (time - expected > LIMITS.gapSteps * this.stepSeconds)
        this.reset(Math.min(stray.time, reading.time), expected, stray.line);
      this.place(stray, stray.time + this.shift, now);
      this.place(reading, reading.time + this.shift, now);
      return;
    }
    if (stray) this.skipped.add('reading(s) with a stray time', stray.line);
    if (isAhead) this.stray = reading;
    else this.place(reading, time, now);
  }

  /** Time in which the stream was not read is no silence of its own. */
  excuse(seconds: number): void {
    this.latest.at += seconds;
    this.firstAt += seconds;
  }

  /** The steps that are over by the stream's own time, or by `now` if it has fallen silent. */
  *over(now?: number): Generator<PacedStep, void> {
    const time = this.latest.time + (now === undefined ? 0 : now - this.latest.at - this.patience);
    while (this.clock && time >= this.endOfNext) yield this.close(this.clock);
  }

  /** When the next step will be over, if nothing more comes. */
  get dueAt(): number | undefined {
    return this.clock && this.latest.at + this.patience + this.endOfNext - this.latest.time;
  }

  /** All that are left, at the end of the stream. */
  *rest(): Generator<PacedStep & { isLast: boolean }, void> {
    if (this.stray) this.skipped.add('reading(s) with a stray time', this.stray.line);
    while (this.clock && this.open.size > 0) yield { ...this.close(this.clock), isLast: this.open.size === 0 };
  }

  private get endOfNext(): number {
    return (this.clock?.middleOf(this.ended + 1) ?? 0) + (0.5 + GRACE_STEPS) * this.stepSeconds + this.crossingSeconds;
  }

  private get patience(): number {
    const played = this.latest.time - (this.clock?.start ?? 0);
    return played > REPLAY_SPEED * (this.latest.at - this.firstAt) + 2 * this.stepSeconds ? REPLAY_SECONDS : 0;
  }

  private place(reading: StreamReading, time: number, now: number): void {
    const { clock, late, skipped, stepSeconds } = this;
    const { ping } = reading;
    const step = (ping && this.stepOfPing.get(ping)) ?? clock?.stepOf(time) ?? 0;
    if (step <= this.ended) {
      if (late.count++ === 0 || time < late.since) late.since = time;
      if (late.count < RESET_READINGS || time - late.since < RESET_STEPS * stepSeconds) {
        skipped.add('late reading(s)', reading.line);
        return;
      }
      const present = Math.max(this.latest.time, clock?.middleOf(this.ended + 1) ?? 0);
      this.reset(reading.time, present, reading.line);
      this.latest = { time: present, at: now };
      late.count = 0;
      if (ping) this.stepOfPing.delete(ping);
      this.place(reading, present, now);
      return;
    }
    late.count = 0;
    if (ping) this.stepOfPing.set(ping, step);
    if (time >= this.latest.time) this.latest = { time, at: now };
    const readings = this.open.get(step) ?? [];
    this.open.set(step, readings);
    if (readings.length >= MOST_OPEN_READINGS) skipped.add('reading(s) past the most for one step', reading.line);
    // Stamps of one batch are alike, so only a reading with a time of its own can be a repeat.
    else readings.push({ ...reading, time, line: Number.isNaN(reading.time) ? -reading.line : reading.line });
  }

  private reset(from: number, to: number, line: number): void {
    const seconds = Number((from + this.shift - to).toPrecision(4));
    const message = `At line ${line} the readings' clock jumped by ${seconds} s. The steps went on as before, so later times are off by that. Check the clock.`;
    if (this.findings.length === 0) this.findings.push({ kind: 'clock', sensors: [], message });
    this.shift = to - from;
  }

  private close(clock: StepClock): PacedStep {
    const step = ++this.ended;
    const all = (this.open.get(step) ?? []).sort(byTimeAndValue);
    this.open.delete(step);
    const readings = all.filter((reading, i) => {
      for (let k = i - 1; k >= 0 && reading.line > 0 && byTimeAndValue(all[k], reading) === 0; k--) {
        if (all[k].sensor !== reading.sensor || all[k].target !== reading.target) continue;
        this.skipped.add(REPEATED, reading.line);
        return false;
      }
      return true;
    });
    return { step, time: clock.middleOf(step), readings };
  }
}

function byTimeAndValue(a: StreamReading, b: StreamReading): number {
  let difference = a.time - b.time;
  const length = Math.max(a.values.length, b.values.length);
  for (let i = 0; difference === 0 && i < length; i++) difference = (a.values[i] ?? 0) - (b.values[i] ?? 0);
  return difference;
}
