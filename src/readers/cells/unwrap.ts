// Clocks that go round: a time of day, a counter that overflows, and local time at the end of summer.

import { TIME_UNITS } from '../../scenario/units.js';

const { h: HOUR, days: DAY } = TIME_UNITS;
/** The widths of devices' counters. */
const BITS = [16, 24, 31, 32, 40];
/** Arduino's micros() and millis() are often printed as seconds, and so is the time of day. */
const PERIODS = [2 ** 32 / 1e6, 2 ** 32 / 1e3, DAY];
/** A fall is the first wrap only if it leaves a gap below this share of the period, or of two usual intervals. Any other fall is a restart. */
const FIRST_GAP = 1 / 16;
/** From then on a time goes into the turn that brings it within this share of the period of the time before. */
const LATER_GAP = 1 / 4;
/** In rows of no order some fall fits any period by chance, so there must be this many rows for each fall. */
const ROWS_PER_FALL = 4;
/** Summer time ends in the night, by this hour, wherever it is kept. */
const LATEST_CHANGE = 4 * HOUR;

/** A number that counts a unit of so many seconds, a time of day alone, or one with its date. */
export type Dial = number | 'day' | 'date';

/** Turns such times into ones that go on rising. It is given them in the order in which they were written. */
export class Unwrapper {
  private period: number | undefined;
  /** The start of the hour that came twice, and the seconds that are added before it for earlier years. */
  private summer = { end: Infinity, added: 0 };
  /** The last time of each sensor and of any, with the turns added; and the last that was given out. */
  private readonly lastOf = new Map<number, number>();
  private last = Number.NaN;
  private given = Number.NaN;
  private first = Number.NaN;
  /** The latest gap between two times of one sensor. */
  private interval = 0;
  private rows = 0;
  private falls = 0;

  /** A sensor's own rows show a wrap, since a file may hold one sensor after another. */
  next(written: number, dial: Dial, sensor: number): number {
    const own = this.lastOf.get(sensor) ?? Number.NaN;
    const isOrdered = ++this.rows >= ROWS_PER_FALL * (this.falls + 1);
    if (dial === 'day') {
      const before = Number.isNaN(own) && Math.abs(this.last - this.first) < DAY / 2 ? this.last : own;
      if (Math.abs(written - before) > (1 - FIRST_GAP) * DAY) this.period = DAY;
    } else if (dial !== 'date' && written < own && isOrdered) {
      const periods = [...BITS.map((bits) => 2 ** bits * dial), ...PERIODS];
      this.period ??= periods.find((period) => own <= period && isWrap(own - written, period, this.interval));
    }
    const time = this.inTurn(written, own);
    if (typeof dial === 'string' && isOrdered && isWrap(own - time, HOUR)) this.endSummer(time);
    // Lines that overtake each other are not out of order.
    if (own - time > FIRST_GAP * Math.abs(own - this.first) + 1) this.falls++;
    if (this.rows === 1) this.first = time;
    if (time > own) this.interval = time - own;
    this.lastOf.set(sensor, time);
    this.last = time;
    const { end, added } = this.summer;
    const isWinter = time >= end + HOUR || (time >= end && this.given - (time + added) > HOUR / 2);
    this.given = time + added + (isWinter ? HOUR : 0);
    return this.given;
  }

  private inTurn(written: number, own: number): number {
    const { last, period } = this;
    if (period === undefined) return written;
    const near = (other: number): number => written + period * Math.round((other - written) / period);
    const neighbour = [last, own].find((other) => Math.abs(near(other) - other) < LATER_GAP * period);
    return neighbour === undefined ? written + period * Math.floor(last / period) : near(neighbour);
  }

  private endSummer(time: number): void {
    const end = HOUR * Math.floor(time / HOUR);
    const isAtNight = (end + HOUR) % DAY <= LATEST_CHANGE;
    if (!isAtNight || time - end > FIRST_GAP * HOUR || end === this.summer.end) return;
    this.summer = { end, added: this.summer.added + (this.summer.end < end ? HOUR : 0) };
  }
}

function isWrap(fall: number, period: number, interval = 0): boolean {
  const gap = Math.max(FIRST_GAP * period, Math.min(2 * interval, LATER_GAP * period));
  return fall <= period && fall > period - gap;
}
