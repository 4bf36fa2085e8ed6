/** A date and time as written. `day` and `month` may still be the wrong way round. */
export interface Stamp {
  year: number;
  month: number;
  day: number;
  /** True for 01/02/2024, which is read day first here. */
  mayBeMonthFirst: boolean;
  /** Since midnight UTC of that date. */
  seconds: number;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK =
  /(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?)?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_](\d\d)(\d\d)(\d\d)/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DATES = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)$/,
  /^(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?(?<year>\d{4}|\d\d)$/,
  /^(?<day>\d\d?)(?<either>[-/])(?<month>\d\d?)[-/](?<year>\d{4}|\d\d)$/,
  /^(?<day>\d\d?)\.?[- /](?<month>[a-z]{3,9})\.?,?[- /](?<year>\d{4}|\d\d)$/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})$/i,
];
const NO_DATE = { year: 1970, month: 1, day: 1, mayBeMonthFirst: false };

/**
 * Date.parse is of no use here: it guesses the order of day and month, drops microseconds and applies the machine's
 * time zone. A time without a zone is taken as UTC, so a file reads the same everywhere.
 */
export function parseStamp(cell: string): Stamp | undefined {
  const text = cell.replace(/\s+/g, ' ').replace(COMPACT, '$1-$2-$3 $4:$5:$6');
  const clock = CLOCK.exec(text);
  const dateText = (clock ? text.slice(0, clock.index) : text).replace(/,? $|[T_]$/i, '').replace(WEEKDAY, '');
  // Alone, 42:24 may be minutes and seconds.
  const date = dateText === '' && clock?.[3] ? NO_DATE : parseDate(dateText);
  const seconds = clock ? secondsOfDay(clock) : 0;
  if (date === undefined || seconds === undefined) return undefined;
  return { year: date.year, month: date.month, day: date.day, mayBeMonthFirst: date.mayBeMonthFirst, seconds };
}

/** Seconds since 1970, or undefined for a date that no calendar has. */
export function epochSeconds(stamp: Stamp, monthFirst: boolean): number | undefined {
  const [month, day] = monthFirst ? [stamp.day, stamp.month] : [stamp.month, stamp.day];
  const midnight = new Date(Date.UTC(stamp.year, month - 1, day));
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
  return exists ? midnight.getTime() / 1000 + stamp.seconds : undefined;
}

function parseDate(text: string): Omit<Stamp, 'seconds'> | undefined {
  const parts = DATES.find((spelling) => spelling.test(text))?.exec(text)?.groups;
  if (parts === undefined) return undefined;
  return {
    year: Number(parts.year) + (parts.year.length === 2 ? 2000 : 0),
    month: Number(parts.month) || MONTHS.indexOf(parts.month.slice(0, 3).toLowerCase()) + 1,
    day: Number(parts.day),
    mayBeMonthFirst: parts.either !== undefined,
  };
}

function secondsOfDay(clock: RegExpExecArray): number | undefined {
  const [, hourText, minutes, secondText = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = clock;
  const [hours, seconds] = [Number(hourText), Number(secondText.replace(',', '.'))];
  if (hours > (half ? 12 : 24) || Number(minutes) > 59 || seconds >= 61) return undefined;
  const hoursOfDay = half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (hoursOfDay * 60 + Number(minutes) - zone) * 60 + seconds;
}
