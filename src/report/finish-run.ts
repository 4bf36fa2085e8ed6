import { join } from 'node:path';
import { RunDigest } from './run-digest.js';
import { RUN_FILES } from './run-format.js';
import { runPage } from './run-page.js';
import { toJson, writeWhole } from './stored.js';
import { type RunSummary, summariseRun } from './summary.js';

/** Writes a run's summary and page from its finished steps. */
export async function finishRun(folder: string): Promise<RunSummary> {
  const summary = summariseRun(folder);
  writeWhole(join(folder, RUN_FILES.summary), toJson(summary));
  writeWhole(join(folder, RUN_FILES.page), runPage(new RunDigest(folder, summary.steps).read(summary)));
  return summary;
}
