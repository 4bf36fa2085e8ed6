// A study's results as files for other programs.

import { coverage, nees, rmse } from '../results/score/errors.js';
import type { Interval, StudyResult } from '../results/store/study-format.js';
import type { Trial } from '../results/store/study-plan.js';
import { type Cell, csvLine } from '../text/csv.js';
import { count, countOrNone, errorText, milliseconds, neesText } from '../text/numbers.js';
import { asTex } from '../text/tex.js';
import { addTraffic, noTraffic } from '../wire/tally.js';

/** The filter and each swept key, as the first columns of a table. */
function namingColumns(results: readonly StudyResult[]): [string[], (result: StudyResult) => Array<string | number>] {
  const keys = [...new Set(results.flatMap((result) => Object.keys(result.settings)))];
  const shown = (value: unknown): string | number =>
    typeof value === 'number' || typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  return [['filter', ...keys], ({ filter, settings }) => [filter, ...keys.map((key) => shown(settings[key]))]];
}

function namedTable(results: readonly StudyResult[], rows: Iterable<[StudyResult, Record<string, Cell>]>): string {
  const [names, naming] = namingColumns(results);
  let text = '';
  for (const [result, row] of rows) {
    text ||= csvLine([...names, ...Object.keys(row)]);
    text += csvLine([...naming(result), ...Object.values(row)]);
  }
  return text;
}

export function resultsTable(results: readonly StudyResult[]): string {
  const rowOf = (result: StudyResult): Record<string, Cell> => {
    const { runs, lostRuns, armse, armseInterval, armseKept, armseKeptInterval, coverage, bound, traffic } = result;
    const { phases, roundsPerStep, ...rates } = traffic;
    return {
      runs,
      lostRuns,
      armse,
      armseLow: armseInterval?.[0],
      armseHigh: armseInterval?.[1],
      armseKept,
      armseKeptLow: armseKeptInterval?.[0],
      armseKeptHigh: armseKeptInterval?.[1],
      coverage,
      bound,
      ...rates,
      armseSmoothed: result.armseSmoothed,
      omat: result.omat,
      nees: result.nees,
      roundsPerStep,
    };
  };
  return namedTable(
    results,
    results.map((result) => [result, rowOf(result)]),
  );
}

export function rmseTable(results: readonly StudyResult[]): string {
  const [names, naming] = namingColumns(results);
  const lines = results.flatMap((result) =>
    result.rmseByStep.map((rmse, i) =>
      csvLine([...naming(result), i + 1, rmse, result.rmseKeptByStep[i], result.lostRuns]),
    ),
  );
  return csvLine([...names, 'step', 'rmse', 'rmseKept', 'lostRuns']) + lines.join('');
}

export function runsTable(results: readonly StudyResult[], trials: Iterable<Trial>): string {
  function* rows(): Generator<[StudyResult, Record<string, Cell>], void> {
    for (const { cell, run, seed, errors, smoothed, omat, lostAtStep, squaredByStep, ...sent } of trials) {
      const total = Object.values(sent.traffic).reduce((sum, traffic) => addTraffic(sum, traffic), noTraffic());
      const perStep = (value: number | undefined): Cell => value && value / squaredByStep.length;
      const isOnAir = sent.setupBytes !== undefined;
      yield [
        results[cell],
        {
          run,
          seed,
          lostAtStep,
          armse: rmse(errors),
          armseSmoothed: smoothed && rmse(smoothed),
          omat,
          coverage: coverage(errors),
          nees: nees(errors),
          realsPerStep: perStep(total.reals),
          setupReals: sent.setupReals,
          bytesPerStep: isOnAir ? perStep(total.bytes) : null,
          packetsPerStep: isOnAir ? perStep(total.packets) : null,
          airSecondsPerStep: isOnAir ? perStep(total.airSeconds) : null,
          roundsPerStep: perStep(sent.rounds),
        },
      ];
    }
  }
  return namedTable(results, rows());
}

/** A `tabular` for the booktabs package. */
export function texTable(results: readonly StudyResult[]): string {
  const [names, naming] = namingColumns(results);
  const ranged = (value: number | null, interval: Interval): string =>
    errorText(value) + (interval ? ` (${interval.map(errorText).join(', ')})` : '');
  const columns: Record<string, (result: StudyResult) => string> = {
    'Lost runs': ({ lostRuns, runs }) => `${count(lostRuns)}/${count(runs)}`,
    'ARMSE of kept runs, m (95%)': ({ armseKept, armseKeptInterval }) => ranged(armseKept, armseKeptInterval),
    NEES: ({ nees }) => neesText(nees),
    'Reals/step': ({ traffic }) => count(traffic.realsPerStep),
    'Rounds/step': ({ traffic }) => countOrNone(traffic.roundsPerStep),
    'Air, ms/step': ({ traffic }) => milliseconds(traffic.airSecondsPerStep),
  };
  const line = (cells: ReadonlyArray<string | number>): string => `${cells.map(asTex).join(' & ')} \\\\`;
  return [
    '% Needs \\usepackage{booktabs}',
    `\\begin{tabular}{${'l'.repeat(names.length)}${'r'.repeat(Object.keys(columns).length)}}`,
    '\\toprule',
    line([...names.with(0, 'Filter'), ...Object.keys(columns)]),
    '\\midrule',
    ...results.map((result) => line([...naming(result), ...Object.values(columns).map((cell) => cell(result))])),
    '\\bottomrule',
    '\\end{tabular}\n',
  ].join('\n');
}
