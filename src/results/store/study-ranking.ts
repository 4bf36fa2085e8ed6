// How a study's results are named, ordered and compared, on the terminal and on the page.

import type { Difference, StudyResult } from './study-format.js';

export function settingsText(settings: Record<string, unknown>): string {
  return Object.entries(settings)
    .map(([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(' ');
}

export function labelOf({ filter, settings }: Pick<StudyResult, 'filter' | 'settings'>): string {
  return `${filter} ${settingsText(settings)}`.trim();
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
