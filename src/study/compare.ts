import { FILTERS } from '../core/filters/table.js';
import type { Figure } from '../report/figures/figure.js';
import type { StudyResult } from '../results/store/study-format.js';
import { trafficFigures } from './figures.js';
import type { CellRequest } from './plan.js';

export const DEFAULT_COMPARE_RUNS = 50;

const AUTO = { 'motion.model': 'auto' };
const VARIANTS: ReadonlyArray<[string, Record<string, unknown>]> = [
  ['lc-dpf', { 'consensus.method': 'tree' }],
  ['lean', { 'consensus.method': 'metropolis' }],
  ...['lc-dpf', 'cpf', 'flooding', 'lean'].map((filter): [string, typeof AUTO] => [filter, AUTO]),
];

/** `bootstrap` is a yardstick for error alone, and would take longer than all the rest. */
const COMPARED = Object.keys(FILTERS).filter((name) => name !== 'bootstrap');

/** Every filter at its defaults, and the best of them with the other kind of sum and with the motion learned. */
export function compareCells(runs: number): CellRequest[] {
  return [
    ...COMPARED.map((filter) => ({ filter, settings: {}, runs })),
    ...VARIANTS.map(([filter, settings]) => ({ filter, settings, runs })),
  ];
}

export function compareFigures(results: readonly StudyResult[]): Figure[] {
  return trafficFigures(results, ({ filter, settings }) =>
    [filter, ...Object.values(settings).map((value) => (value === 'auto' ? 'motion learned' : value))].join(', '),
  );
}
