import { clamp } from '../../core/math/recent.js';
import type { Finding } from '../../finding.js';

/** A sensor is held against up to this many others on each side of it. */
const SIDE = 7;
/** It is named once it has been off so often, where each time that it was not takes back three. */
const TELLING_TURNS = 20;
const FORGIVEN = 3;

/** Notices a sensor whose times are always ahead of those written after them, or behind those written before. */
export class OffsetWatch {
  private finding: Finding | undefined;
  /** The last time in each run of one sensor's rows, so that a batch counts by its freshest. */
  private readonly turns: Array<{ sensor: number; time: number }> = [];
  private readonly sensors: Array<{ last: number; score: number }>;
  private previous = -Infinity;
  private previousSensor = -1;
  /** The turns since time last fell. */
  private inOrder = 0;
  /** By how many seconds each named sensor is ahead. */
  private readonly named = new Map<number, number>();

  /** Differences of up to `slack` seconds are delays on the way. Its one finding is kept up to date in `findings`. */
  constructor(
    private readonly ids: readonly string[],
    private readonly slack: number,
    private readonly findings: Finding[],
  ) {
    this.sensors = ids.map(() => ({ last: -Infinity, score: 0 }));
  }

  see(sensor: number, time: number): void {
    const { turns } = this;
    const own = this.sensors[sensor];
    // Rows in no order say nothing of a clock.
    if (time < own.last) own.score = 0;
    own.last = time;
    // Rows that are in order cost next to nothing.
    this.inOrder = time < this.previous ? 0 : this.inOrder + Number(sensor !== this.previousSensor);
    this.previous = time;
    this.previousSensor = sensor;
    if (this.inOrder > TELLING_TURNS * this.ids.length) {
      own.score = 0;
      return;
    }
    if (turns.at(-1)?.sensor === sensor) turns.pop();
    else if (turns.length > 2 * SIDE) {
      this.judge();
      turns.shift();
    }
    turns.push({ sensor, time });
  }

  isOff(sensor: number): boolean {
    return this.named.has(sensor);
  }

  /** It was named for that, and has not been in order for long since. Against as many that lag, it may only be prompt. */
  isAhead(sensor: number): boolean {
    if (!((this.named.get(sensor) ?? 0) > 0 && this.sensors[sensor].score > 0)) return false;
    return (
      2 * [...this.named.values()].filter((by) => by > 0).length <
      this.sensors.filter(({ last }) => last > -Infinity).length
    );
  }

  private judge(): void {
    const { sensor } = this.turns[SIDE];
    const [own, ahead] = [this.sensors[sensor], this.leadOver(1) || this.leadOver(-1)];
    own.score = clamp(own.score + (ahead ? 1 : -FORGIVEN), 0, TELLING_TURNS);
    if (own.score < TELLING_TURNS || this.named.has(sensor)) return;
    const named = [...this.named.set(sensor, ahead)].sort(([a], [b]) => a - b);
    const offsets = named.map(
      ([k, by]) => `${this.ids[k]} by about ${by > 0 ? '+' : ''}${Number(by.toPrecision(2))} s`,
    );
    const against = 2 * named.length < this.ids.length ? "the other sensors' times" : 'each other, with no majority';
    const message = `Clocks differ from ${against}: ${offsets.join(', ')}. Those readings count at the wrong moment, or not at all. Give the sensors one clock, or stamp the readings where they are collected. If they only arrive late, raise recording.lateness.`;
    const at = this.finding ? this.findings.indexOf(this.finding) : this.findings.length;
    this.finding = { kind: 'clock', sensors: named.map(([k]) => this.ids[k]), message };
    this.findings[at] = this.finding;
  }

  /** The middle turn's lead over most of the sensors on one side, up to its own next turn, or 0 if it is in order. */
  private leadOver(side: 1 | -1): number {
    const { sensor, time } = this.turns[SIDE];
    const gaps: number[] = [];
    let others = 0;
    for (; others < SIDE; others++) {
      const other = this.turns[SIDE + side * (others + 1)];
      if (other.sensor === sensor) break;
      if (side * (time - other.time) > this.slack) gaps.push(time - other.time);
    }
    return 2 * gaps.length > others ? gaps.sort((a, b) => a - b)[gaps.length >> 1] : 0;
  }
}
