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
/** Passing phones give a stream new series for ever. */
const MOST_SERIES = 100_000;

/** How a time was written. */
export interface Dial {
  /** A number that counts a unit of so many seconds, a time of day alone, or one with its date. */
  counts: number | 'day' | 'date';
  /** It has no zone, and so may be in summer time. */
  isLocal: boolean;
}

/** Turns such times into ones that go on rising. It is given them in the order in which they were written. */
export class Unwrapper {
  /** What went round in the last time that was given out, if that is not as it was written. */
  cause: string | undefined;
  private period: number | undefined;
  /** The start of the hour that came twice, and the seconds that are added before it for earlier years. */
  private summer = { end: Infinity, added: 0 };
  /** The last time of each series and of any, with the turns added; and the last that was given out. */
  private readonly lastOf = new Map<string, number>();
  private last = Number.NaN;
  private given = Number.NaN;
  private first = Number.NaN;
  /** The latest gap between two times of one series. */
  private interval = 0;
  private rows = 0;
  private falls = 0;

  /**
   * A `series` is one sensor's rows of one tag. Only its own rows show a wrap, since a file may hold one after another.
   * `startsBlock` says whether all earlier series have ended, so that this row's time owes nothing to the last.
   */
  next(written: number, { counts, isLocal }: Dial, series: string, startsBlock: () => boolean): number {
    const own = this.lastOf.get(series) ?? Number.NaN;
    const isOrdered = ++this.rows >= ROWS_PER_FALL * (this.falls + 1);
    const period = counts === 'day' ? DAY : this.period;
    const isBlock = period !== undefined && Number.isNaN(own) && this.rows > 1 && startsBlock();
    if (counts === 'day') {
      if (!isBlock && Math.abs(written - (Number.isNaN(own) ? this.last : own)) > (1 - FIRST_GAP) * DAY)
        this.period = DAY;
    } else if (counts !== 'date' && written < own && isOrdered) {
      const periods = [...BITS.map((bits) => 2 ** bits * counts), ...PERIODS];
      this.period ??= periods.find((each) => own <= each && isWrap(own - written, each, this.interval));
    }
    const time = isBlock ? this.ofNewBlock(written, period) : this.inTurn(written, own);
    if (time !== written) this.period ??= period;
    if (isLocal && isOrdered && isWrap(own - time, HOUR)) this.endSummer(time);
    // Lines that overtake each other are not out of order.
    if (own - time > FIRST_GAP * Math.abs(own - this.first) + 1) this.falls++;
    if (this.rows === 1) this.first = time;
    if (time > own) this.interval = time - own;
    if (this.lastOf.set(series, time).size > MOST_SERIES) this.lastOf.clear();
    this.last = time;
    const { end, added } = this.summer;
    const isWinter = time >= end + HOUR || (time >= end && this.given - (time + added) > HOUR / 2);
    this.given = time + added + (isWinter ? HOUR : 0);
    this.cause = this.given !== time ? 'summer time ends' : time !== written ? wrapText(this.period) : undefined;
    return this.given;
  }

  private inTurn(written: number, own: number): number {
    const { last, period } = this;
    if (period === undefined) return written;
    const neighbour = [last, own].find((other) => Math.abs(near(other, written, period) - other) < LATER_GAP * period);
    return neighbour === undefined ? written + period * Math.floor(last / period) : near(neighbour, written, period);
  }

  /** A block starts where the first did, or where the last ended, or else within their first turn. */
  private ofNewBlock(written: number, period: number): number {
    const { first, last } = this;
    const neighbour = [first, last].find(
      (other) => Math.abs(near(other, written, period) - other) < FIRST_GAP * period,
    );
    if (neighbour !== undefined) return near(neighbour, written, period);
    return this.period === undefined ? written : near(first + Math.min(last - first, period) / 2, written, period);
  }

  private endSummer(time: number): void {
    const end = HOUR * Math.floor(time / HOUR);
    const isAtNight = (end + HOUR) % DAY <= LATEST_CHANGE;
    if (!isAtNight || time - end > FIRST_GAP * HOUR || end === this.summer.end) return;
    this.summer = { end, added: this.summer.added + (this.summer.end < end ? HOUR : 0) };
  }
}

/** The time as written, in the turn that brings it nearest to the `other`. */
function near(other: number, written: number, period: number): number {
  return written + period * Math.round((other - written) / period);
}

function wrapText(period = DAY): string {
  return period === DAY
    ? 'the time passes midnight'
    : `the clock goes round, as it does every ${Number(period.toPrecision(7))} s`;
}

function isWrap(fall: number, period: number, interval = 0): boolean {
  const gap = Math.max(FIRST_GAP * period, Math.min(2 * interval, LATER_GAP * period));
  return fall <= period && fall > period - gap;
}
