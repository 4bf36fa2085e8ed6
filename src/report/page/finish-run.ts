import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { calibrationTable } from '../../results/store/calibration.js';
import { damageIn } from '../../results/store/damage.js';
import { removeDrafts, writeWhole } from '../../results/store/replace.js';
import { RUN_FILES } from '../../results/store/run-format.js';
import { summariseRun } from '../../results/store/run-totals.js';
import { toJson } from '../../results/store/stored.js';
import { type RunSummary, readRunManifest } from '../../results/store/summary.js';
import { trackLines } from '../../results/store/track.js';
import { RunDigest } from './digest/run-digest.js';
import type { RunData } from './page-format.js';
import { runPage } from './run-page.js';

/** The data of the page of a run that has ended. One pass smooths the track for it and for `track.csv`, whose lines `take` must read to their end. */
export function pageDataOf(folder: string, summary: RunSummary, take: (lines: Iterable<string>) => void): RunData {
  const digest = new RunDigest(folder, summary.steps);
  digest.advance();
  // A folder from before the sensors reported their states has nothing to smooth.
  if (summary.trusted !== null) take(trackLines(folder, readRunManifest(folder), (...seen) => digest.smooth(...seen)));
  return digest.data(summary);
}

/** Writes a run's track, calibration, summary and page from its finished steps, unless they would hold less than they did. */
export async function finishRun(folder: string): Promise<RunSummary> {
  const summary = summariseRun(folder);
  const manifest = readRunManifest(folder);
  const damage = damageIn(folder, manifest, summary.steps);
  if (damage.length > 0) {
    throw new InputError(`${folder} is damaged: ${damage.join(', and ')}. Its summary and page are left as they were`);
  }
  removeDrafts(folder, Object.values(RUN_FILES));
  const data = pageDataOf(folder, summary, (lines) => writeWhole(join(folder, RUN_FILES.track), lines));
  if (summary.trusted !== null)
    writeWhole(join(folder, RUN_FILES.calibration), calibrationTable(manifest, summary.learned));
  const page = runPage(data);
  writeWhole(join(folder, RUN_FILES.summary), toJson(summary));
  writeWhole(join(folder, RUN_FILES.page), page);
  return summary;
}
