import { join } from 'node:path';
import { RUN_FILES } from './run-format.js';
import { toJson, writeWhole } from './stored.js';
import { type RunSummary, summariseRun } from './summary.js';

/** Writes a run's summary from its finished steps. */
export async function finishRun(folder: string): Promise<RunSummary> {
  const summary = summariseRun(folder);
  writeWhole(join(folder, RUN_FILES.summary), toJson(summary));
  return summary;
}
