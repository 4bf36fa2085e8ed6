import type { Figure } from '../figures/figure.js';
import { FILTERS } from '../filters/table.js';
import type { StudyResult } from '../store/study-format.js';
import { trafficFigure } from './figures.js';
import type { CellRequest } from './plan.js';

export const DEFAULT_COMPARE_RUNS = 50;

const TREE = { 'consensus.method': 'tree' };
const VELOCITY = { 'motion.model': 'constant-velocity' };
const VARIANTS: ReadonlyArray<[string, Record<string, unknown>]> = [
  ['lc-dpf', TREE],
  ['lc-dpf', VELOCITY],
  ['flooding', VELOCITY],
  ['lean', TREE],
  ['lean', VELOCITY],
  ['lean', { ...VELOCITY, ...TREE }],
];

/** Every filter at its defaults, and the best of them with exact sums and with a velocity in the state. */
export function compareCells(runs: number): CellRequest[] {
  return [
    ...Object.keys(FILTERS).map((filter) => ({ filter, settings: {}, runs })),
    ...VARIANTS.map(([filter, settings]) => ({ filter, settings, runs })),
  ];
}

export function compareFigures(results: readonly StudyResult[]): Figure[] {
  return [trafficFigure(results, ({ filter, settings }) => [filter, ...Object.values(settings)].join(', '))];
}
