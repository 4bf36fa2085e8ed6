import { join } from 'node:path';
import { InputError } from '../errors.js';
import { damageIn } from '../store/damage.js';
import { RUN_FILES } from '../store/run-format.js';
import { toJson, writeWhole } from '../store/stored.js';
import { type RunSummary, readRunManifest, summariseRun } from '../store/summary.js';
import { RunDigest } from './digest/run-digest.js';
import { runPage } from './run-page.js';

/** Writes a run's summary and page from its finished steps, unless they would hold less than they did. */
export async function finishRun(folder: string): Promise<RunSummary> {
  const summary = summariseRun(folder);
  const damage = damageIn(folder, readRunManifest(folder), summary.steps);
  if (damage.length > 0) {
    throw new InputError(`${folder} is damaged: ${damage.join(', and ')}. Its summary and page are left as they were`);
  }
  const page = runPage(new RunDigest(folder, summary.steps).read(summary));
  writeWhole(join(folder, RUN_FILES.summary), toJson(summary));
  writeWhole(join(folder, RUN_FILES.page), page);
  return summary;
}
