import type { Rows } from './format.js';
import { lineRows, timeIn } from './lines.js';

// The shell prints two decimals, so a number with fewer was cut off.
const NUMBER = String.raw`(-?\d+\.\d{2,})`;
/** `lec`: DIST,4,AN0,0AE6,5.27,7.95,0.00,4.06,AN1,… */
const LEC = new RegExp(String.raw`AN\d+,([0-9A-F]{4}),${NUMBER},${NUMBER},${NUMBER},${NUMBER}`, 'gi');
/** `les`: 0AE6[5.27,7.95,0.00]=4.06 045C[… */
const LES = new RegExp(String.raw`\b([0-9A-F]{4})\[${NUMBER},${NUMBER},${NUMBER}\]=${NUMBER}`, 'gi');
const START = /DIST,\d|\b[0-9A-F]{4}\[-?\d/i;

export function dwm1001Steps(text: string): number {
  return text.split('\n').filter((line) => START.test(line) && !line.startsWith('# ')).length;
}

export function looksLikeDwm1001(text: string): boolean {
  return text.search(LEC) >= 0 || text.search(LES) >= 0;
}

/** The ranges that a DWM1001 tag's shell prints, each with its anchor's position. A line with no time is one step. */
export function dwm1001Rows(text: string, stepSeconds: number, stepsBefore = 0): Rows {
  const first = text.search(START);
  const untimed = timeIn(text.slice(text.lastIndexOf('\n', first) + 1, Math.max(first, 0))) === '';
  let steps = 0;
  const { header, forEach } = lineRows(text, ['time', 'sensor', 'x', 'y', 'z', 'value'], (line) => {
    const start = line.search(START);
    if (start < 0) return undefined;
    const time = untimed ? String(steps++ * stepSeconds) : timeIn(line.slice(0, start));
    const ranges = [...line.matchAll(LEC), ...line.matchAll(LES)];
    return ranges.length > 0 ? ranges.map(([, ...cells]) => [time, ...cells]) : undefined;
  });
  return {
    header,
    untimed,
    pointIsDecimal: true,
    forEach(visit) {
      steps = stepsBefore;
      forEach(visit);
    },
  };
}
