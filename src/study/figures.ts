import type { Figure, FigurePoint } from '../report/figures/figure.js';
import type { StudyResult } from '../results/store/study-format.js';
import { ANY, settingsText, shortLabelOf } from '../results/store/study-ranking.js';

export const KEPT_NOTE = 'Errors are over the runs that kept the track, with 95% intervals.';
export const ARMSE_AXIS = { label: 'ARMSE (m)' };

export function pointOf(x: number, { armseKept, armseKeptInterval, runs, lostRuns }: StudyResult): FigurePoint {
  return { x, y: armseKept, low: armseKeptInterval?.[0], high: armseKeptInterval?.[1], runs, lostRuns };
}

export function boundLevel(results: readonly StudyResult[]): Figure['levels'] {
  const [{ bound }] = results;
  const shared = bound !== null && results.every((result) => Math.abs((result.bound ?? 0) / bound - 1) < 0.1);
  return shared ? [{ label: 'Cramér–Rao bound', y: bound }] : [];
}

export function stepFigure(
  results: readonly StudyResult[],
  label: (result: StudyResult) => string = shortLabelOf,
): Figure {
  return {
    name: 'rmse-by-step',
    title: 'Error by step',
    caption: KEPT_NOTE,
    x: { label: 'Step' },
    y: { label: 'RMSE (m)' },
    style: 'curve',
    series: results.map((result) => ({
      label: label(result),
      filter: result.filter,
      points: result.rmseKeptByStep.map((y, i) => {
        const [low, high] = result.rmseKeptIntervalByStep[i] ?? [];
        return { x: i + 1, y, low, high, runs: result.runs, lostRuns: result.lostRuns };
      }),
    })),
    levels: [],
  };
}

type Label = (result: StudyResult) => string;

/** The swept key along which traffic changes: the rounds, or else the one with the most values. */
function keyAlongTraffic(results: readonly StudyResult[]): string | undefined {
  const countOf = (key: string): number => new Set(results.map(({ settings }) => settings[key])).size;
  const keys = Object.keys(results[0].settings).filter(
    (key) =>
      /^(consensus|filter)\./.test(key) &&
      results.every(({ settings }) => typeof settings[key] === 'number' || settings[key] === ANY) &&
      seriesAlong(results, key, ({ traffic }) => traffic.realsPerStep).some(
        ({ points }) => points[0].x !== points.at(-1)?.x,
      ),
  );
  return keys.find((key) => key.startsWith('consensus.rounds')) ?? keys.sort((a, b) => countOf(b) - countOf(a))[0];
}

/** A series for each filter and setting of the other keys. */
function seriesAlong(
  results: readonly StudyResult[],
  key: string,
  xOf: (result: StudyResult) => number,
): Figure['series'] {
  const series = new Map<string, Figure['series'][number]>();
  for (const result of results) {
    const { [key]: _, ...others } = result.settings;
    const label = shortLabelOf({ filter: result.filter, settings: others });
    const points = [...(series.get(label)?.points ?? []), pointOf(xOf(result), result)];
    series.set(label, { label, filter: result.filter, points: points.sort((a, b) => a.x - b.x) });
  }
  return [...series.values()];
}

/** Curves where a sweep trades error for traffic, and otherwise a labelled point for each result. */
function tradeOff(
  results: readonly StudyResult[],
  caption: string,
  costOf: (result: StudyResult) => number,
  label: Label,
): Pick<Figure, 'caption' | 'y' | 'style' | 'series' | 'levels'> {
  const key = keyAlongTraffic(results);
  const common = { y: ARMSE_AXIS, levels: boundLevel(results) };
  if (!key) {
    const series = results.map((result) => ({
      label: label(result),
      filter: result.filter,
      points: [pointOf(costOf(result), result)],
    }));
    return { ...common, caption, style: 'scatter', series };
  }
  const values = [...new Set(results.map(({ settings }) => settings[key]))].filter((value) => value !== ANY).join(', ');
  const series = seriesAlong(results, key, costOf);
  return { ...common, caption: `${caption} Along a curve, ${key} is ${values}.`, style: 'sweep', series };
}

export function trafficFigure(results: readonly StudyResult[], label: Label = shortLabelOf): Figure {
  return {
    name: 'error-by-traffic',
    title: 'Error against traffic',
    x: { label: 'Traffic (reals per step)', log: results.every(({ traffic }) => traffic.realsPerStep > 0) },
    ...tradeOff(results, `${KEPT_NOTE} Set-up traffic is left out.`, ({ traffic }) => traffic.realsPerStep, label),
  };
}

function airFigure(results: readonly StudyResult[], label: Label = shortLabelOf): Figure {
  const caption = `${KEPT_NOTE} The time is summed over the sensors, on the scenario's radio, and leaves set-up out.`;
  return {
    name: 'error-by-air-time',
    title: 'Error against time on the air',
    x: { label: 'Time on the air (ms per step)', log: results.every(({ traffic }) => traffic.airSecondsPerStep) },
    ...tradeOff(results, caption, ({ traffic }) => 1000 * (traffic.airSecondsPerStep ?? 0), label),
  };
}

/** A filter that ignores the key has its one result at every value. */
function sweepFigure(all: readonly StudyResult[], key: string): Figure {
  const results = all.filter(({ settings }) => settings[key] !== ANY);
  const numeric = results.every(({ settings }) => typeof settings[key] === 'number');
  const nameOf = ({ settings }: StudyResult): string => settingsText({ [key]: settings[key] }).slice(key.length + 1);
  const categories = [...new Set(results.map(nameOf))];
  const xOf = (result: StudyResult): number =>
    numeric ? Number(result.settings[key]) : categories.indexOf(nameOf(result));
  const xs = [...new Set(results.map(xOf))].sort((a, b) => a - b);
  const baselines = all
    .filter(({ settings }) => settings[key] === ANY)
    .map((result) => ({
      label: shortLabelOf(result),
      filter: result.filter,
      // Its runs count once.
      points: xs.map((x, i) => (i === 0 ? pointOf(x, result) : { ...pointOf(x, result), runs: 0, lostRuns: 0 })),
    }));
  return {
    name: `armse-by-${key.replace(/[^\w-]+/g, '-')}`,
    title: `Error by ${key}`,
    caption: KEPT_NOTE,
    x: { label: key, categories: numeric ? undefined : categories },
    y: ARMSE_AXIS,
    style: 'sweep',
    series: [...seriesAlong(results, key, xOf), ...baselines],
    levels: boundLevel(all),
  };
}

export function trafficFigures(results: readonly StudyResult[], label?: (result: StudyResult) => string): Figure[] {
  const hasRadio = results.every(({ traffic }) => traffic.airSecondsPerStep !== null);
  return [trafficFigure(results, label), ...(hasRadio ? [airFigure(results, label)] : [])];
}

export function studyFigures(results: readonly StudyResult[]): Figure[] {
  if (results.every(({ armse }) => armse === null)) return [];
  const sweeps = Object.keys(results[0].settings)
    .filter((key) => results.some(({ settings }) => settings[key] !== ANY))
    .map((key) => sweepFigure(results, key));
  return [stepFigure(results), ...sweeps, ...trafficFigures(results)];
}
