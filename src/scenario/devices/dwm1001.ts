import type { DeviceFormat, LineCount, LineParser } from './device.js';
import { timeIn } from './prefix.js';

// The shell prints two decimals, so a number with fewer was cut off.
const NUMBER = String.raw`(-?\d+\.\d{2,})`;
/** `lec`: DIST,4,AN0,0AE6,5.27,7.95,0.00,4.06,AN1,… */
const LEC = new RegExp(String.raw`AN\d+,([0-9A-F]{4}),${NUMBER},${NUMBER},${NUMBER},${NUMBER}`, 'gi');
/** `les`: 0AE6[5.27,7.95,0.00]=4.06 045C[… */
const LES = new RegExp(String.raw`\b([0-9A-F]{4})\[${NUMBER},${NUMBER},${NUMBER}\]=${NUMBER}`, 'gi');
const START = /DIST,\d|\b[0-9A-F]{4}\[-?\d/i;
/** A listener, or a tag after `lep`, prints only the positions that the firmware worked out. */
const POSITION = /\bPOS,(\d+,[0-9A-F]{4},)?(-?\d+\.\d\d,){3}\d+\b(?!\.)|\b[0-9A-F]{4}\[(-?\d+\.\d\d,){3}\d+,x/i;
export const NO_RANGES = 'this log has no ranges: run `lec` on the tag';
/** So many lines that agree show that one other is wrong. */
const OUTVOTING_LINES = 3;

/** The ranges that a DWM1001 tag's shell prints, each with its anchor's position. A line with no time is one step. */
export const dwm1001: DeviceFormat = {
  model: 'range',
  columns: ['time', 'sensor', 'x', 'y', 'z', 'value'],
  recognises: (text) => hasRanges(text) || POSITION.test(text),
  parserFor,
  problemWith: (text) => (hasRanges(text) ? undefined : NO_RANGES),
};

export function dwm1001Steps(text: string): number {
  return text.split('\n').filter((line) => START.test(line) && !line.startsWith('# ')).length;
}

function hasRanges(text: string): boolean {
  return text.search(LEC) >= 0 || text.search(LES) >= 0;
}

function parserFor(text: string, stepSeconds: number, count: LineCount): LineParser {
  const first = text.search(START);
  if (first >= 0) count.untimed ??= timeIn(text.slice(text.lastIndexOf('\n', first) + 1, first)) === '';
  const isSlip = slipsIn(text);
  return (line) => {
    const start = line.search(START);
    if (start < 0) return undefined;
    const time = count.untimed ? String(count.steps++ * stepSeconds) : timeIn(line.slice(0, start));
    const ranges = rangesIn(line);
    const isSound = ranges.length > 0 && !isGarbled(line, ranges) && !ranges.some(isSlip);
    return isSound ? ranges.map(([, ...cells]) => [time, ...cells]) : undefined;
  };
}

function rangesIn(line: string): RegExpExecArray[] {
  return [...line.matchAll(LEC), ...line.matchAll(LES)];
}

/** Tells a position that only one line gives an anchor, against several others. A digit was lost, and no anchor moved. */
function slipsIn(text: string): (range: RegExpExecArray) => boolean {
  const counts = new Map<string, number>();
  const keyOf = (range: RegExpExecArray): string => range.slice(1, 5).join();
  for (const expression of [LEC, LES])
    for (const range of text.matchAll(expression))
      for (const key of [range[1], keyOf(range)]) counts.set(key, (counts.get(key) ?? 0) + 1);
  return (range) => counts.get(keyOf(range)) === 1 && (counts.get(range[1]) ?? 0) > OUTVOTING_LINES;
}

/** A line that was only cut short is good up to there. One that goes on after a break has lost or gained characters. */
function isGarbled(line: string, ranges: readonly RegExpExecArray[]): boolean {
  const broken = line.slice(0, ranges.at(-1)?.index).replace(LEC, '').replace(LES, '');
  return /AN\d|[0-9A-F]{4}\[|DIST.*DIST/.test(broken);
}
