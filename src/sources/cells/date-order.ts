// Which of a date's numbers is the day, the month and the year.

import type { DateOrder } from '../../scenario/recording-keys.js';
import { TIME_UNITS } from '../../scenario/units.js';
import type { Stamp } from './dates.js';

/** No time zone puts today's date further from the wall clock. */
const TODAY_SECONDS = 2 * TIME_UNITS.days;

const midnightOf = (stamp: Stamp, order: DateOrder): number => stamp.midnights.get(order) ?? Number.NaN;
const fromNow = (stamp: Stamp, order: DateOrder): number => midnightOf(stamp, order) - Date.now() / 1000;

/** The orders that give a date. After slashes or dots a short year comes last by custom, unless that is in the future. */
export function possibleOrders(stamp: Stamp): DateOrder[] {
  const existing = [...stamp.midnights.keys()].filter((order) => !Number.isNaN(midnightOf(stamp, order)));
  const past = existing.filter((order) => fromNow(stamp, order) < TODAY_SECONDS);
  const isYearLast = past.some((order) => order !== 'year-first') && !(stamp.hasDashes && past.includes('year-first'));
  return isYearLast ? existing.filter((order) => order !== 'year-first') : existing;
}

/** Whether it could also be a past date with the year first. */
export function mayBeYearFirst(stamp: Stamp): boolean {
  return fromNow(stamp, 'year-first') < TODAY_SECONDS;
}

export function isToday(stamp: Stamp, order: DateOrder): boolean {
  return Math.abs(fromNow(stamp, order)) < TODAY_SECONDS;
}

/** A stream cannot look ahead, so it takes the order in which its date moves least, and at first the one nearest to today. */
export class DateGuess {
  private last: { stamp: Stamp; order: DateOrder } | undefined;

  orderOf(stamp: Stamp, orders: readonly DateOrder[]): DateOrder {
    const { last } = this;
    const move = (order: DateOrder): number =>
      Math.abs(last ? midnightOf(stamp, order) - midnightOf(last.stamp, order) : fromNow(stamp, order));
    const usual = last && orders.includes(last.order) ? last.order : orders[0];
    const order = orders.reduce((best, other) => (move(other) < move(best) ? other : best), usual);
    this.last = { stamp, order };
    return order;
  }
}
