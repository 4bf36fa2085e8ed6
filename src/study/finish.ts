import { join } from 'node:path';
import { stringify } from 'yaml';
import { writeStudyPage } from '../page/study-page.js';
import { FORMAT, toJson, writeWhole } from '../store/stored.js';
import { readStudyManifest, readTrials, STUDY_FILES } from '../store/study-folder.js';
import type { StudyResult, StudySummary } from '../store/study-format.js';
import { csvLine } from '../text/csv.js';
import { compareFigures } from './compare.js';
import { studyFigures } from './figures.js';
import { paperFigures, trafficTable } from './paper.js';
import { CellStatistics } from './statistics.js';

const KINDS = {
  study: { title: 'Study', figures: studyFigures },
  paper: { title: "The paper's figures", figures: paperFigures },
  compare: { title: 'Error against traffic', figures: compareFigures },
};

/** Sums up a study from its stored runs. */
export function summariseStudy(folder: string): StudySummary {
  const { cells, shard } = readStudyManifest(folder);
  const statistics = cells.map(() => new CellStatistics());
  for (const trial of readTrials(folder)) statistics[trial.cell].add(trial);
  const results = cells.map((cell, c) => statistics[c].result(cell, statistics[cell.boundCell].bound));
  return {
    format: FORMAT,
    seed: cells[0].scenario.seed,
    bound: results[0].bound,
    shard: shard && `${shard.index}/${shard.count}`,
    results,
  };
}

/** Writes a study's summary, tables, figures and page. */
export async function finishStudy(folder: string): Promise<StudySummary> {
  const { cells, kind, command } = readStudyManifest(folder);
  const summary = summariseStudy(folder);
  const { results } = summary;
  writeWhole(join(folder, 'results.csv'), resultsTable(results));
  writeWhole(join(folder, 'rmse.csv'), rmseTable(results));
  if (kind === 'paper') writeWhole(join(folder, 'traffic.csv'), trafficTable(results).map(csvLine).join(''));
  const { title, figures } = KINDS[kind];
  await writeStudyPage(folder, {
    title,
    summary,
    figures: figures(results),
    scenario: stringify(cells[0].scenario),
    command,
  });
  // Last, because it marks the study as finished.
  writeWhole(join(folder, STUDY_FILES.summary), toJson(summary));
  return summary;
}

/** The filter and each swept key, as the first columns of a table. */
function namingColumns(results: readonly StudyResult[]): [string[], (result: StudyResult) => Array<string | number>] {
  const keys = [...new Set(results.flatMap((result) => Object.keys(result.settings)))];
  const shown = (value: unknown): string | number =>
    typeof value === 'number' || typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  return [['filter', ...keys], ({ filter, settings }) => [filter, ...keys.map((key) => shown(settings[key]))]];
}

function resultsTable(results: readonly StudyResult[]): string {
  const [names, naming] = namingColumns(results);
  const rows = results.map((result) => {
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
  });
  const lines = rows.map((row, i) => csvLine([...naming(results[i]), ...Object.values(row)]));
  return csvLine([...names, ...Object.keys(rows[0])]) + lines.join('');
}

function rmseTable(results: readonly StudyResult[]): string {
  const [names, naming] = namingColumns(results);
  const lines = results.flatMap((result) =>
    result.rmseByStep.map((rmse, i) =>
      csvLine([...naming(result), i + 1, rmse, result.rmseKeptByStep[i], result.lostRuns]),
    ),
  );
  return csvLine([...names, 'step', 'rmse', 'rmseKept', 'lostRuns']) + lines.join('');
}
