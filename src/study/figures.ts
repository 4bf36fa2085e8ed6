import type { Figure, FigurePoint } from '../report/figures/figure.js';
import type { StudyResult } from '../results/store/study-format.js';
import { labelOf, settingsText } from '../results/store/study-ranking.js';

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

export function stepFigure(results: readonly StudyResult[], label: (result: StudyResult) => string = labelOf): Figure {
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

export function trafficFigure(
  results: readonly StudyResult[],
  label: (result: StudyResult) => string = labelOf,
): Figure {
  return {
    name: 'error-by-traffic',
    title: 'Error against traffic',
    caption: `${KEPT_NOTE} Set-up traffic is left out.`,
    x: { label: 'Traffic (reals per step)', log: results.every(({ traffic }) => traffic.realsPerStep > 0) },
    y: ARMSE_AXIS,
    style: 'scatter',
    series: results.map((result) => ({
      label: label(result),
      filter: result.filter,
      points: [pointOf(result.traffic.realsPerStep, result)],
    })),
    levels: boundLevel(results),
  };
}

function airFigure(results: readonly StudyResult[], label: (result: StudyResult) => string = labelOf): Figure {
  return {
    name: 'error-by-air-time',
    title: 'Error against time on the air',
    caption: `${KEPT_NOTE} The time is summed over the sensors, on the scenario's radio, and leaves set-up out.`,
    x: { label: 'Time on the air (ms per step)', log: results.every(({ traffic }) => traffic.airSecondsPerStep) },
    y: ARMSE_AXIS,
    style: 'scatter',
    series: results.map((result) => ({
      label: label(result),
      filter: result.filter,
      points: [pointOf(1000 * (result.traffic.airSecondsPerStep ?? 0), result)],
    })),
    levels: boundLevel(results),
  };
}

function sweepFigure(results: readonly StudyResult[], key: string): Figure {
  const numeric = results.every(({ settings }) => typeof settings[key] === 'number');
  const nameOf = ({ settings }: StudyResult): string => settingsText({ [key]: settings[key] }).slice(key.length + 1);
  const categories = [...new Set(results.map(nameOf))];
  const series = new Map<string, Figure['series'][number]>();
  for (const result of results) {
    const { [key]: value, ...others } = result.settings;
    const label = labelOf({ filter: result.filter, settings: others });
    const point = pointOf(numeric ? Number(value) : categories.indexOf(nameOf(result)), result);
    series.set(label, { label, filter: result.filter, points: [...(series.get(label)?.points ?? []), point] });
  }
  return {
    name: `armse-by-${key.replace(/[^\w-]+/g, '-')}`,
    title: `Error by ${key}`,
    caption: KEPT_NOTE,
    x: { label: key, categories: numeric ? undefined : categories },
    y: ARMSE_AXIS,
    style: 'sweep',
    series: [...series.values()].map((each) => ({ ...each, points: each.points.toSorted((a, b) => a.x - b.x) })),
    levels: boundLevel(results),
  };
}

export function trafficFigures(results: readonly StudyResult[], label?: (result: StudyResult) => string): Figure[] {
  const hasRadio = results.every(({ traffic }) => traffic.airSecondsPerStep !== null);
  return [trafficFigure(results, label), ...(hasRadio ? [airFigure(results, label)] : [])];
}

export function studyFigures(results: readonly StudyResult[]): Figure[] {
  if (results.every(({ armse }) => armse === null)) return [];
  const sweeps = Object.keys(results[0].settings).map((key) => sweepFigure(results, key));
  return [stepFigure(results), ...sweeps, ...trafficFigures(results)];
}
