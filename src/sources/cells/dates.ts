import type { DateOrder } from '../../scenario/recording-keys.js';

/** A date and time as written. */
export interface Stamp {
  /** For each order that its spelling allows, the date's midnight in seconds since 1970, or NaN if no calendar has it. */
  midnights: Map<DateOrder, number>;
  /** Its parts are joined by dashes, as are those of dates that start with the year. */
  hasDashes: boolean;
  /** Since midnight UTC of that date. */
  seconds: number;
  hasZone: boolean;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK =
  /(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?)?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_](\d\d)(\d\d)(\d\d)/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
/** Each spelling's three parts, with the orders that they may stand in. A year of two digits may also come first. */
const DATES: ReadonlyArray<readonly [RegExp, ...DateOrder[]]> = [
  [/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/, 'year-first'],
  [/^(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)$/, 'day-first'],
  [/^(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)$/, 'day-first', 'month-first'],
  [/^(\d\d?)\.?[- /]([a-z]{3,9})\.?,?[- /](\d{4}|\d\d)$/i, 'day-first'],
  [/^([a-z]{3,9})\.? (\d\d?),? (\d{4})$/i, 'month-first'],
];
/** Which parts are the year, the month and the day. */
const PLACES = { 'year-first': [0, 1, 2], 'day-first': [2, 1, 0], 'month-first': [2, 0, 1] };
const NO_DATE = '1970-1-1';

/**
 * Date.parse is of no use here: it guesses the order of day and month, drops microseconds and applies the machine's
 * time zone. A time without a zone is taken as UTC, so a file reads the same everywhere.
 */
export function parseStamp(cell: string): Stamp | undefined {
  const text = cell.replace(/\s+/g, ' ').replace(COMPACT, '$1-$2-$3 $4:$5:$6');
  const clock = CLOCK.exec(text);
  const dateText = (clock ? text.slice(0, clock.index) : text).replace(/,? $|[T_]$/i, '').replace(WEEKDAY, '');
  // Alone, 42:24 may be minutes and seconds.
  const midnights = parseDate(dateText === '' && clock?.[3] ? NO_DATE : dateText);
  const seconds = clock ? secondsOfDay(clock) : 0;
  if (midnights === undefined || seconds === undefined) return undefined;
  return { midnights, hasDashes: /^\d+-\d/.test(dateText), seconds, hasZone: Boolean(clock?.[5] ?? clock?.[6]) };
}

function parseDate(text: string): Stamp['midnights'] | undefined {
  const found = DATES.find(([spelling]) => spelling.test(text));
  if (!found) return undefined;
  const [spelling, ...orders] = found;
  const parts = spelling.exec(text)?.slice(1) ?? [];
  if (parts[0].length === 2 && parts[2].length === 2) orders.push('year-first');
  return new Map(orders.map((order) => [order, midnightOf(PLACES[order].map((place) => parts[place]))]));
}

function midnightOf([yearText, monthText, dayText]: string[]): number {
  const year = Number(yearText) + (yearText.length === 2 ? 2000 : 0);
  const month = Number(monthText) || MONTHS.indexOf(monthText.slice(0, 3).toLowerCase()) + 1;
  const midnight = new Date(Date.UTC(year, month - 1, Number(dayText)));
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === Number(dayText);
  return exists ? midnight.getTime() / 1000 : Number.NaN;
}

function secondsOfDay(clock: RegExpExecArray): number | undefined {
  const [, hourText, minutes, secondText = '0', half, , sign, zoneHours = '0', zoneMinutes = '0'] = clock;
  const [hours, seconds] = [Number(hourText), Number(secondText.replace(',', '.'))];
  if (hours > (half ? 12 : 24) || Number(minutes) > 59 || seconds >= 61) return undefined;
  const hoursOfDay = half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (hoursOfDay * 60 + Number(minutes) - zone) * 60 + seconds;
}
