import type { SymbolName } from '@observablehq/plot';
import type { Figure } from './figure.js';
import { colourOf } from './palette.js';

/** How one series is drawn. */
export interface Look {
  mark: { fill: string; symbol: SymbolName; r: number };
  /** None where points are not joined. */
  line?: { stroke: string; strokeWidth: number; strokeDasharray: string };
  /** Pixels to the side, so that bars at one x do not hide each other. */
  dx: number;
}

const SYMBOLS: SymbolName[] = ['circle', 'square', 'triangle', 'diamond', 'cross', 'star', 'wye'];
const DASHES = ['none', '7 3', '2 2', '8 2 2 2'];
/** How far a filter's later settings go towards white or, if negative, black. Further would vanish on a light or a dark page. */
const SHADES = [0, 0.45, -0.12, 0.24, 0.34];
const SIDE_PIXELS = 7;
const MOST_SIDE_PIXELS = 42;

function shaded(colour: string, share: number): string {
  const mixed = (hex: string): number => Number.parseInt(hex, 16) * (1 - Math.abs(share)) + 255 * Math.max(0, share);
  return colour.replace(/\w\w/g, (hex) => Math.round(mixed(hex)).toString(16).padStart(2, '0'));
}

/** A filter has one shape and hue in all of a study's figures. Its settings differ in shade and dashes, which also print in grey. */
export function looksOf({ series, style, x }: Figure, filters: readonly string[]): Look[] {
  return series.map((own) => {
    const filter = Math.max(0, filters.indexOf(own.filter));
    const setting = series.filter((other) => other.filter === own.filter).indexOf(own);
    // With one filter, all hues are free for its settings.
    const fill = filters.length > 1 ? shaded(colourOf(filter), SHADES[setting % SHADES.length]) : colourOf(setting);
    const beside = series.filter((other) => style !== 'curve' && other.points[0]?.x === own.points[0]?.x);
    const spacing = Math.min(SIDE_PIXELS, MOST_SIDE_PIXELS / beside.length);
    const isJoined = style !== 'scatter' && !x.categories;
    return {
      mark: { fill, symbol: SYMBOLS[filter % SYMBOLS.length], r: 4 },
      line: isJoined ? { stroke: fill, strokeWidth: 1.5, strokeDasharray: DASHES[setting % DASHES.length] } : undefined,
      dx: beside.length > 1 ? spacing * (beside.indexOf(own) - (beside.length - 1) / 2) : 0,
    };
  });
}
