import { join } from 'node:path';
import { RUN_FILES } from '../store/run-format.js';
import { toJson, writeWhole } from '../store/stored.js';
import { type RunSummary, summariseRun } from '../store/summary.js';
import { RunDigest } from './digest/run-digest.js';
import { runPage } from './run-page.js';

/** Writes a run's summary and page from its finished steps. */
export async function finishRun(folder: string): Promise<RunSummary> {
  const summary = summariseRun(folder);
  writeWhole(join(folder, RUN_FILES.summary), toJson(summary));
  writeWhole(join(folder, RUN_FILES.page), runPage(new RunDigest(folder, summary.steps).read(summary)));
  return summary;
}
