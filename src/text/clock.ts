// A recording's clock, as a person reads and types it.

const DAY_SECONDS = 86_400;
/** Seconds since 1970 have been above this since 1973, and no device has been on for so long. */
const LEAST_EPOCH = 1e8;
/** From here on, hours and minutes are easier to read than seconds. */
const LONGEST_IN_SECONDS = 3600;

/** One format serves all of a run, so it goes by the run's `lastTime`. */
export interface Clock {
  stepSeconds: number;
  lastTime?: number;
}

/** A step's time is its middle, so half a step must show. */
const decimalsFor = (stepSeconds: number): number => Math.min(3, Math.max(0, Math.ceil(-Math.log10(stepSeconds / 2))));

/** Hours, minutes and seconds, or seconds alone, as finely as steps differ. A date's are in UTC. */
export function timeOfDay(exact: number, { stepSeconds, lastTime = exact }: Clock): string {
  const decimals = decimalsFor(stepSeconds);
  if (exact < 0 || lastTime < LONGEST_IN_SECONDS) return `${exact.toFixed(decimals)} s`;
  const time = Number(exact.toFixed(decimals));
  const stamp = new Date(Math.round(1000 * (time % DAY_SECONDS))).toISOString();
  const hours = time < LEAST_EPOCH ? String(Math.floor(time / 3600)) : stamp.slice(11, 13);
  return hours + stamp.slice(13, decimals > 0 ? 20 + decimals : 19);
}

export function clockText(time: number, clock: Clock): string {
  const date = new Date(1000 * time);
  if (time < LEAST_EPOCH) return timeOfDay(time, clock);
  if (Number.isNaN(date.getTime())) return `${time} s`;
  return `${date.toISOString().split('T')[0]} ${timeOfDay(time, clock)} UTC`;
}

/** Reads seconds, h:mm[:ss] or a date with that. With no date, it is the first such time from the minute of `first` on. */
export function parseClock(text: string, first: number): number | undefined {
  const parts = /^(?:(\d{4}-\d\d-\d\d)[T ]\s*)?(\d+):(\d\d)(?::(\d\d(?:\.\d*)?))?\s*(?:Z|UTC)?$/i.exec(text.trim());
  if (!parts) return /^\s*-?\d+(\.\d*)?\s*s?\s*$/.test(text) ? Number.parseFloat(text) : undefined;
  const [, date, hours, minutes, seconds = 0] = parts;
  const ofDay = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  if (date) return Date.parse(date) / 1000 + ofDay || undefined;
  return first < LEAST_EPOCH ? ofDay : ofDay + DAY_SECONDS * Math.ceil((first - 60 - ofDay) / DAY_SECONDS);
}

export function spanText(seconds: number): string {
  const whole = Math.round(seconds);
  if (seconds < 10) return `${Number(seconds.toPrecision(2))} s`;
  if (whole < 120) return `${whole} s`;
  if (whole < 7200) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}
