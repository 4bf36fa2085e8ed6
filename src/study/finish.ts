import { join } from 'node:path';
import { stringify } from 'yaml';
import { writeStudyPage } from '../report/page/study-page.js';
import { writeWhole } from '../results/store/replace.js';
import { FORMAT, toJson } from '../results/store/stored.js';
import { readStudyManifest, readTrials, STUDY_FILES } from '../results/store/study-folder.js';
import type { StudySummary } from '../results/store/study-format.js';
import { csvLine } from '../text/csv.js';
import { compareFigures } from './compare.js';
import { differencesOf } from './differences.js';
import { studyFigures } from './figures.js';
import { paperFigures, trafficTable } from './paper.js';
import { CellStatistics } from './statistics.js';
import { resultsTable, rmseTable, runsTable, texTable } from './tables.js';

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
    differences: differencesOf(
      cells,
      results,
      statistics.map(({ keptRuns }) => keptRuns),
    ),
  };
}

/** Writes a study's summary, tables, figures and page. */
export async function finishStudy(folder: string): Promise<StudySummary> {
  const { cells, kind, command } = readStudyManifest(folder);
  const summary = summariseStudy(folder);
  const { results } = summary;
  writeWhole(join(folder, 'results.csv'), resultsTable(results));
  writeWhole(join(folder, 'rmse.csv'), rmseTable(results));
  writeWhole(join(folder, 'runs.csv'), runsTable(results, readTrials(folder)));
  writeWhole(join(folder, 'results.tex'), texTable(results));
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
