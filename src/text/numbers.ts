// How numbers are rounded and written in tables, pages and figures.

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const TENTHS = new Intl.NumberFormat('en-US', { maximumFractionDigits: 1 });
export const NO_VALUE = '–';

export function count(value: number): string {
  return (value < 100 ? TENTHS : WHOLE).format(value);
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** No field is this large, so such an error says only that the filter ran away. */
const DIVERGED_METRES = 1e9;

export const hasDiverged = (metres: number | null): boolean => metres !== null && metres > DIVERGED_METRES;

/** An error in metres, with no unit. */
export function errorText(value: number | null): string {
  return value === null ? NO_VALUE : hasDiverged(value) ? 'diverged' : value.toFixed(3);
}

export function metres(value: number | null): string {
  return value === null || hasDiverged(value) ? errorText(value) : `${errorText(value)} m`;
}

export function percent(share: number | null): string {
  return share === null ? NO_VALUE : `${(100 * share).toFixed(1)}%`;
}

/** Five digits, and never coarser than a thousandth, so that map coordinates keep their millimetres. */
export function shorten(value: number): number {
  return Number(Math.abs(value) < 100 ? value.toPrecision(5) : value.toFixed(3));
}

/** Three digits, for a sentence. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** One step whose covariance has collapsed can give it twenty digits. */
export function neesText(value: number | null): string {
  return value === null ? NO_VALUE : value < 1000 ? rounded(value) : value.toExponential(1);
}

export function countOrNone(value: number | null): string {
  return value === null ? NO_VALUE : count(value);
}

export function milliseconds(seconds: number | null): string {
  return countOrNone(seconds === null ? null : 1000 * seconds);
}

export function collapseText(share: number): string {
  return `particles collapsed in ${rounded(100 * share)}% of the estimates, which NEES leaves out.`;
}
