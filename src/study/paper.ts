import type { Figure } from '../report/figures/figure.js';
import type { StudyResult } from '../results/store/study-format.js';
import type { Cell } from '../text/csv.js';
import { ARMSE_AXIS, KEPT_NOTE, pointOf, stepFigure, trafficFigure } from './figures.js';
import type { CellRequest } from './plan.js';

const LETTER = { 'filter.guards': false };
const DEGREES = [1, 2, 4, 6, 8, 10];
const PARTICLES = [200, 1000, 5000];
/** The reals per step that the paper gives, or that follow from its formulas. */
const PAPER_REALS: Readonly<Record<string, number>> = {
  'lc-dpf': 12375,
  'lc-dpf-na': 10500,
  'dpf-1': 76875,
  'dpf-2': 1875,
};

const PAPER_RUNS = 1000;

/** The paper's experiments, with `all` runs each. By default Figure 1 gets the paper's 1,000, and costly points fewer. */
export function paperCells(all?: number): CellRequest[] {
  const runs = all ?? PAPER_RUNS;
  const share = (divisor: number): number => all ?? PAPER_RUNS / divisor;
  return [
    { filter: 'lc-dpf', settings: {}, runs },
    { filter: 'lc-dpf', settings: LETTER, runs },
    { filter: 'cpf', settings: {}, runs },
    { filter: 'dpf-1', settings: {}, runs: share(10) },
    { filter: 'dpf-2', settings: {}, runs },
    { filter: 'flooding', settings: {}, runs: share(10) },
    ...DEGREES.map((degree) => ({ filter: 'lc-dpf', settings: { 'filter.degree': degree }, runs: share(5) })),
    ...['lc-dpf', 'lc-dpf-na'].flatMap((filter) =>
      PARTICLES.map((particles) => ({ filter, settings: { 'filter.particles': particles }, runs: share(20) })),
    ),
  ];
}

function label({ filter, settings }: StudyResult): string {
  return 'filter.guards' in settings ? `${filter}, to the letter` : filter;
}

/** Each filter once, at the paper's settings. */
function atDefaults(results: readonly StudyResult[]): StudyResult[] {
  return results.filter(({ filter, settings }) =>
    filter === 'lc-dpf-na'
      ? settings['filter.particles'] === PARTICLES[0]
      : !('filter.degree' in settings || 'filter.particles' in settings),
  );
}

export function paperFigures(results: readonly StudyResult[]): Figure[] {
  const along = (key: string, filter: string): Figure['series'][number] => ({
    label: filter,
    filter,
    points: results
      .filter((result) => result.filter === filter && key in result.settings)
      .map((result) => pointOf(Number(result.settings[key]), result)),
  });
  const central = results.filter(({ filter }) => filter === 'cpf');
  const levels = central.flatMap(({ armseKept, lostRuns, runs }) =>
    armseKept ? { label: `cpf (${lostRuns}/${runs} lost)`, y: armseKept } : [],
  );
  const sweep = { caption: KEPT_NOTE, y: ARMSE_AXIS, style: 'sweep' } as const;
  const inFigure1 = atDefaults(results).filter(({ filter }) => filter !== 'flooding' && filter !== 'lc-dpf-na');
  return [
    { ...stepFigure(inFigure1, label), name: 'figure-1', title: 'Figure 1: RMSE by step' },
    {
      ...sweep,
      levels,
      name: 'figure-2',
      title: 'Figure 2: ARMSE by degree',
      x: { label: 'Degree of the polynomial' },
      series: [along('filter.degree', 'lc-dpf')],
    },
    {
      ...sweep,
      levels: [],
      name: 'figure-3',
      title: 'Figure 3: ARMSE by particles',
      x: { label: 'Particles at each sensor' },
      series: [along('filter.particles', 'lc-dpf'), along('filter.particles', 'lc-dpf-na')],
    },
    trafficFigure(atDefaults(results), label),
  ];
}

/** Counted reals beside the paper's. The first row is the header. */
export function trafficTable(results: readonly StudyResult[]): Cell[][] {
  const rows = atDefaults(results)
    .filter(({ settings }) => !('filter.guards' in settings))
    .map(({ filter, traffic }) => {
      const phases = Object.entries(traffic.phases).map(([phase, reals]) => `${phase} ${Math.round(reals)}`);
      return [filter, PAPER_REALS[filter], traffic.realsPerStep, traffic.setupReals, phases.join(' + ')];
    });
  return [['filter', 'paperRealsPerStep', 'realsPerStep', 'setupReals', 'phases'], ...rows];
}
