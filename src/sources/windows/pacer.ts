import { clamp } from '../../core/math/recent.js';
import type { Finding } from '../../finding.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Roster } from '../../scenario/plan/roster.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { OffsetWatch } from '../clocks/offsets.js';
import type { RawReading } from '../raw-reading.js';
import type { StreamReading } from '../stream/reader.js';
import type { Skipped } from '../table/skipped.js';
import { Backlog } from './backlog.js';
import { DroppedShare } from './dropped-share.js';
import { Lateness } from './lateness.js';
import { type Step, StepAssembler } from './steps.js';
import { type Mark, MOST_VOTERS, VOTING_READINGS, Watermark } from './watermark.js';

/** A file that is piped in runs far ahead of the clock. A hitch in it ends no step until it has lasted this long. */
const REPLAY_SECONDS = 2;
const REPLAY_SPEED = 3;
/** A reading this many steps from the rest is believed only once most sensors agree. */
const STRAY_STEPS = 50;
/** So many late readings in a row, over so many steps of their own time, may mean that the clock was set back. */
const RESET_READINGS = 10;
const RESET_STEPS = 3;

/** The system's clock has been set once it is this far from where it should be. */
const SET_SECONDS = 0.5;
/** When it is set forward the machine may have slept, so up to this many steps are left empty, in which a track widens. */
const ASLEEP_STEPS = 30;

const STRAY = 'reading(s) with a stray time';

/** Says when a stream's steps end: once the watermark has passed them, or their time is over. Times are in seconds. */
export class Pacer {
  readonly findings: Finding[] = [];
  private readonly offsets: OffsetWatch;
  private readonly step: number;
  private readonly lateness: Lateness;
  private readonly backlog = new Backlog((cause, reading) => this.drop(cause, [reading]));
  private readonly recent = new DroppedShare();
  /** What the system's clock is ahead of `now`, and whether any reading has been stamped with it. */
  private clockOffset = 0;
  private isStamping = false;
  /** Once it is known where step 1 begins. */
  steps: StepAssembler | undefined;
  /** The readings until then, and those that are far ahead and not yet believed. */
  private readonly early: StreamReading[] = [];
  private ahead: StreamReading[] = [];
  /** Added to the stream's times, once its clock has been set back. */
  private shift = 0;
  private readonly watermark = new Watermark();
  private first: Mark | undefined;
  private behind: (Mark & { count: number }) | undefined;

  constructor(
    settings: Pick<RecordingSettings, 'step' | 'lateness'>,
    private readonly roster: Roster,
    private readonly skipped: Skipped,
    private readonly onDropped?: (reading: RawReading) => void,
  ) {
    this.step = settings.step;
    this.lateness = new Lateness(settings, roster.ids.length);
    this.offsets = new OffsetWatch(roster.ids, this.wait + this.step, this.findings);
  }

  /** How long a step waits after its end. A ping may still be on its way. */
  private get wait(): number {
    return this.lateness.seconds + this.roster.crossingSeconds;
  }

  /** How far from the rest a stray time is. */
  private get far(): number {
    return STRAY_STEPS * this.step + this.wait;
  }

  /** Takes what the system's clock is ahead of `now`. Readings with no time of their own follow it when it is set. */
  followClock(offset: number, line: number): void {
    const jump = offset - this.clockOffset;
    if (Math.abs(jump) < SET_SECONDS) return;
    this.clockOffset = offset;
    if (!this.isStamping) return;
    const shift = jump - clamp(jump, 0, ASLEEP_STEPS * this.step);
    this.tellJump(line, jump, 'and earlier times may be off by that');
    this.steps?.shift(shift);
    for (const mark of [...this.early, this.first]) if (mark) mark.time += shift;
    this.watermark.shift('time', jump);
  }

  /** Takes a reading that arrived at `now`, in seconds since 1970 by a clock that is never set. */
  add(reading: StreamReading, now: number): void {
    const isStamped = Number.isNaN(reading.time);
    reading.isStamped = isStamped;
    reading.time = isStamped ? now + this.clockOffset : reading.time + this.shift;
    this.isStamping = isStamped;
    this.recent.all++;
    if (!this.first) {
      this.first = { time: reading.time, at: now };
      this.watermark.restart(reading.time, now);
    }
    const expected = this.watermark.expectedAt(now);
    if (reading.isCounted && this.isLate(reading)) {
      // Lines that only count the steps have paused.
      const skipped = (this.steps?.stepOf(expected) ?? 0) - (this.steps?.stepOf(reading.time) ?? 0);
      this.shift += skipped * this.step;
      reading.time += skipped * this.step;
    }
    if (!isStamped) this.offsets.see(reading.sensor, reading.time);
    const mayBeLate = !isStamped && !reading.isCounted;
    if (mayBeLate) this.lateness.see(expected - this.endOfStepAt(reading.time), expected - this.first.time);
    if (!isStamped && reading.time > expected + this.far) this.holdAhead(reading, now);
    else this.take(reading, expected, now);
    this.believeAhead(expected, this.watermark.time);
    const isOutvoted =
      !this.steps && this.watermark.count > RESET_READINGS && this.watermark.time < this.first.time - this.far;
    if (isOutvoted) this.first = { time: this.watermark.time, at: this.watermark.at };
    if (mayBeLate) this.lateness.open(reading.sensor, this.watermark.time - this.first.time, now - this.first.at);
  }

  /** One stray must not move the time, even where there is only one sensor. */
  private holdAhead(reading: StreamReading, now: number): void {
    const agreed = Math.min(reading.time, this.ahead.at(-1)?.time ?? this.watermark.time);
    if (this.ahead.push(reading) > VOTING_READINGS * MOST_VOTERS) this.drop(STRAY, this.ahead.splice(0, 1));
    this.advance(reading.sensor, agreed, now);
  }

  private take(reading: StreamReading, expected: number, now: number): void {
    const { offsets, watermark } = this;
    const { sensor } = reading;
    if (this.ahead.length > 0) this.dropStrays(sensor);
    const last = watermark.lastTimeOf(sensor);
    const isBack = reading.time < last - this.wait - this.step;
    const isBehind = this.isLate(reading) && (isBack || reading.time < expected - this.far);
    if (isBehind) {
      watermark.passOver(sensor, now);
      if (this.wasSetBack(reading, isBack, now)) this.reset(reading, now);
    } else {
      this.advance(sensor, isBack ? reading.time : Math.max(reading.time, last), now);
      this.behind = undefined;
    }
    // In a later step they would say where the target no longer is.
    if (offsets.isAhead(sensor) || (isBehind && reading.time < expected - this.far && offsets.isOff(sensor)))
      this.drop('reading(s) of a sensor whose clock is off', [reading]);
    else this.place(reading);
  }

  /** Silent sensors must not run ahead of a stream that is slower than the wall clock. */
  private advance(sensor: number, time: number, now: number): void {
    this.watermark.advance(sensor, time, now, time < this.endOfNext - this.wait - this.step);
  }

  /** A sensor is back with the rest. What others sent ahead waits a little longer, since this one may be the one that is wrong. */
  private dropStrays(sensor: number): void {
    const isStray = (other: StreamReading): boolean => other.sensor === sensor || this.ahead.length > 2 * MOST_VOTERS;
    this.drop(STRAY, this.ahead.filter(isStray));
    this.ahead = this.ahead.filter((other) => !isStray(other));
  }

  /** Time in which the stream was not read is no silence of its own. */
  pause(seconds: number): void {
    this.watermark.shift('at', seconds);
    for (const mark of [this.first, this.behind]) if (mark) mark.at += seconds;
  }

  /** The steps that are over by the stream's own time, or by `now` if it has fallen silent. */
  *over(now?: number): Generator<Step, void> {
    const time = this.watermark.time + (now === undefined ? 0 : now - this.watermark.at - this.patience);
    while (this.first && time >= this.endOfNext) {
      // Only now is it known which reading is the earliest.
      if (this.steps) yield this.close(this.steps);
      else this.begin();
    }
  }

  /** When the next step will be over, if nothing more comes. */
  get dueAt(): number | undefined {
    return this.first && this.watermark.at + this.patience + this.endOfNext - this.watermark.time;
  }

  /** All that are left, at the end of the stream. */
  *rest(): Generator<Step & { isLast: boolean }, void> {
    if (!this.steps && this.first) this.begin();
    const [last, before] = this.ahead.slice(-2).reverse();
    if (before && Math.abs(last.time - before.time) <= this.far && !this.offsets.isOff(last.sensor))
      this.believeAhead(this.watermark.time, last.time);
    this.drop(STRAY, this.ahead.splice(0));
    while (this.steps && !this.steps.isEmpty) yield { ...this.close(this.steps), isLast: this.steps.isEmpty };
  }

  private close(steps: StepAssembler): Step {
    const step = this.backlog.sift(steps.close());
    // A backlog's readings spoil only their own step.
    if (step.isStarved) this.recent.forget();
    return this.recent.endStep() ? { ...step, isStarved: true } : step;
  }

  private endOfStepAt(time: number): number {
    const start = this.steps?.start ?? Math.min(time, this.first?.time ?? time);
    return start + this.step * (Math.floor((time - start) / this.step) + 1);
  }

  private get endOfNext(): number {
    const { first, step, steps } = this;
    return (steps ? steps.start + steps.ended * step : (first?.time ?? 0)) + step + this.wait;
  }

  private get patience(): number {
    const { first = this.watermark, watermark } = this;
    return watermark.time - first.time > REPLAY_SPEED * (watermark.at - first.at) + 2 * this.step ? REPLAY_SECONDS : 0;
  }

  /** Whether most sensors have stayed behind. A backlog does not go back, and soon catches up. */
  private wasSetBack({ time }: StreamReading, isBack: boolean, now: number): boolean {
    if (!this.behind || time < this.behind.time - this.far) this.behind = { time, at: now, count: 0 };
    const [played, lasted] = [time - this.behind.time, now - this.behind.at];
    const isStuck = isBack || (lasted > REPLAY_SECONDS && played < REPLAY_SPEED * lasted);
    return (
      ++this.behind.count >= RESET_READINGS &&
      played >= RESET_STEPS * this.step &&
      isStuck &&
      this.watermark.areMostBehind
    );
  }

  private reset(reading: StreamReading, now: number): void {
    const present = Math.max(this.watermark.time, this.steps?.middleOf(this.steps.ended + 1) ?? 0);
    this.tellJump(reading.line, reading.time - present, 'so later times are off by that. Check the clock');
    this.shift += present - reading.time;
    [reading.time, this.behind] = [present, undefined];
    this.watermark.restart(present, now);
  }

  /** Takes the readings that were ahead, as far as the time has `reached`. */
  private believeAhead(expected: number, reached: number): void {
    if (this.ahead.length === 0) return;
    const believed = this.ahead.filter(({ time }) => time <= reached + this.far);
    this.ahead = this.ahead.filter(({ time }) => time > reached + this.far);
    const jump = Math.min(...believed.map(({ time }) => time)) - expected;
    const isOfFew = !this.steps && 2 * new Set(this.early.map(({ sensor }) => sensor)).size < this.watermark.sensors;
    if (believed.length > 0 && jump > (isOfFew ? this.far : LIMITS.gapSteps * this.step)) {
      // That is no silence: the clock has only now been set, or the first sensor's is wrong.
      this.tellJump(believed[0].line, jump, 'and earlier times are off by that');
      this.steps?.shift(jump);
      this.drop(STRAY, this.early.splice(0));
      if (this.first) this.first.time += jump;
    }
    for (const reading of believed) this.place(reading);
  }

  private tellJump(line: number, seconds: number, outcome: string): void {
    const message = `At line ${line} the readings' clock jumped by ${Number(seconds.toPrecision(4))} s. The steps went on as before, ${outcome}.`;
    const isNew = this.findings.every(({ sensors }) => sensors.length > 0);
    if (this.steps && isNew) this.findings.push({ kind: 'clock', sensors: [], message });
  }

  /** Step 1 starts at the earliest reading that is not far behind both the first and most sensors. */
  private begin(): void {
    const { first = this.watermark, watermark } = this;
    const least = Math.max(
      Math.min(first.time, watermark.time) - this.far,
      watermark.time - LIMITS.gapSteps * this.step,
    );
    const start = this.early.reduce(
      (start, { time }) => (time >= least ? Math.min(start, time) : start),
      watermark.time,
    );
    this.steps = new StepAssembler(this.roster, {
      start,
      seconds: this.step,
      skip: this.skipped.add,
      drop: (cause, reading) => this.drop(cause, [reading]),
    });
    // The first reading had nothing to be held against.
    for (const reading of this.early.splice(0))
      if (reading.time > watermark.time + this.far) this.ahead.push(reading);
      else this.place(reading);
  }

  private isLate({ time }: StreamReading): boolean {
    return this.steps !== undefined && this.steps.stepOf(time) <= this.steps.ended;
  }

  private place(reading: StreamReading): void {
    if (this.steps) this.steps.add(reading);
    // A stream whose time stands still must not pile up here.
    else if (this.early.push(reading) > LIMITS.waitingReadings) this.begin();
  }

  private drop(cause: string, readings: readonly RawReading[]): void {
    for (const reading of readings) {
      this.skipped.add(cause, reading.line);
      this.onDropped?.(reading);
    }
    this.recent.dropped += readings.length;
  }
}
