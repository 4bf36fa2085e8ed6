// How a study's results are named, ordered and compared, on the terminal and on the page.

import type { Difference, StudyResult } from './study-format.js';

/** Stands for the value of a swept key that the filter ignores. */
export const ANY = 'any';

type Settings = Record<string, unknown>;

/** Whether two results were had under the same settings. */
export function areAlike(a: Settings, b: Settings): boolean {
  const isSame = (key: string): boolean =>
    a[key] === ANY || b[key] === ANY || JSON.stringify(a[key]) === JSON.stringify(b[key]);
  return Object.keys({ ...a, ...b }).every(isSame);
}

export function settingsText(settings: Record<string, unknown>): string {
  return Object.entries(settings)
    .map(([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(' ');
}

export function labelOf({ filter, settings }: Pick<StudyResult, 'filter' | 'settings'>): string {
  return `${filter} ${settingsText(settings)}`.trim();
}

/** For a figure, such as "lc-dpf, rounds 4". A key keeps its whole name only where its last part is another's too. */
export function shortLabelOf({ filter, settings }: Pick<StudyResult, 'filter' | 'settings'>): string {
  const lastOf = (name: string, separator: string): string => name.slice(name.lastIndexOf(separator) + 1);
  const ends = Object.keys(settings).map((key) => lastOf(key, '.'));
  const parts = Object.entries(settings).flatMap(([key, value], i) => {
    const name = ends.indexOf(ends[i]) === ends.lastIndexOf(ends[i]) ? ends[i] : key;
    return value === ANY ? [] : `${name} ${typeof value === 'string' ? lastOf(value, '/') : JSON.stringify(value)}`;
  });
  return [filter, ...parts].join(', ');
}

/** A result's error leaves its lost runs out, so fewer lost runs count before a smaller error. */
export function byMerit(a: StudyResult, b: StudyResult): number {
  const error = ({ armseKept }: StudyResult): number => armseKept ?? Number.MAX_VALUE;
  return a.lostRuns / a.runs - b.lostRuns / b.runs || error(a) - error(b);
}

export function isClear({ interval: [low, high] }: Difference): boolean {
  return low > 0 || high < 0;
}

/** "+0.012 m [+0.008, +0.016]", with digits enough to show the interval's width. */
export function differenceText({ metres, interval }: Difference): string {
  const digits = Math.min(6, Math.max(3, 1 - Math.floor(Math.log10(interval[1] - interval[0] || 1))));
  const signed = (value: number): string => `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(digits)}`;
  return `${signed(metres)} m [${interval.map(signed).join(', ')}]`;
}
