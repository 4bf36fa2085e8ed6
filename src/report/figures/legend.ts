import { dot, type Markish, type SymbolType, text } from '@observablehq/plot';
import { count, counted } from '../../text/numbers.js';
import type { Figure } from './figure.js';
import type { Look } from './looks.js';

export const LINE_PIXELS = 17;
/** A generous guess, since there is no browser here to measure text. */
export const LETTER_PIXELS = 6.6;
const MARGIN_PIXELS = 18;
const KEY_PIXELS = 38;
/** A piece of a series' line, behind its mark in the legend. */
const STROKE: SymbolType = {
  draw(path: Record<'moveTo' | 'lineTo', (x: number, y: number) => void>) {
    path.moveTo(-15, 0);
    path.lineTo(15, 0);
  },
};

export interface LegendLine {
  text: string;
  /** The series whose key stands before it. */
  series?: number;
  row: number;
  /** Pixels before the text. A note has none. */
  indent: number;
}

export function xText({ x: { categories } }: Figure, x: number): string {
  return categories?.[x] ?? x.toLocaleString('en-US', { maximumSignificantDigits: 6 });
}

/** No error is shown without the runs that it leaves out. */
export function lostText(figure: Figure, points: Figure['series'][number]['points']): string {
  // All points of a curve come from the same runs.
  const groups = figure.style === 'curve' ? points.slice(0, 1) : points;
  const runs = groups.reduce((sum, point) => sum + point.runs, 0);
  const lost = groups.reduce((sum, point) => sum + point.lostRuns, 0);
  const tally = `${count(lost)} of ${counted(runs, 'run')} lost`;
  if (lost === runs) return `${tally}, so nothing to draw`;
  const missing = groups
    .filter((point) => point.runs > 0 && point.lostRuns === point.runs)
    .map(({ x }) => xText(figure, x));
  return missing.length > 0 ? `${tally}; all lost at ${missing.join(' and ')}` : tally;
}

function wrap(sentence: string, pixels: number): string[] {
  const letters = Math.floor(pixels / LETTER_PIXELS);
  const lines = sentence.match(new RegExp(`\\S.{0,${letters - 1}}(?=\\s|$)|\\S{${letters}}`, 'gu'));
  return lines ?? [];
}

/** One entry for each series, in two columns if they fit, and then the notes. */
export function legendLines(figure: Figure, notes: readonly string[], width: number): LegendLine[] {
  const keyed = figure.series.flatMap(({ label, points }, series) =>
    wrap(`${label}: ${lostText(figure, points)}`, width - KEY_PIXELS - MARGIN_PIXELS).map((line, i) => ({
      text: line,
      series: i === 0 ? series : undefined,
    })),
  );
  const columns = keyed.every((line) => line.text.length * LETTER_PIXELS < width / 2 - KEY_PIXELS) ? 2 : 1;
  const rows = Math.ceil(keyed.length / columns);
  return [
    ...keyed.map((line, i) => ({ ...line, row: i % rows, indent: KEY_PIXELS + (i < rows ? 0 : width / 2) })),
    ...wrap(notes.join(' '), width - MARGIN_PIXELS).map((line, i) => ({ text: line, row: rows + 0.3 + i, indent: 0 })),
  ];
}

/** The legend as marks, so that it is part of the SVG file. `left` and `top` count from the frame's lower left corner. */
export function legendMarks(
  lines: readonly LegendLine[],
  looks: readonly Look[],
  left: number,
  top: number,
): Markish[] {
  return lines.map((line) => {
    const place = { frameAnchor: 'bottom-left', dy: top + line.row * LINE_PIXELS } as const;
    const look = looks[line.series ?? -1];
    const key = { ...place, x: null, y: null, dx: left + line.indent - 22 };
    return [
      look?.line ? dot([0], { ...key, ...look.line, symbol: STROKE }) : null,
      look ? dot([0], { ...key, ...look.mark }) : null,
      text([line.text], {
        ...place,
        dx: left + line.indent,
        lineAnchor: 'middle',
        fillOpacity: line.indent > 0 ? 1 : 0.7,
      }),
    ];
  });
}
