import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../errors.js';
import { finishRun } from '../report/page/finish-run.js';
import { followLatest } from '../results/store/dated-folders.js';
import { summariseRun } from '../results/store/run-totals.js';
import { checkFinished, STUDY_FILES } from '../results/store/study-folder.js';
import { finishStudy, summariseStudy } from '../study/finish.js';
import { printStudy } from './study.js';
import { print, runText } from './tables.js';

export async function report(given: string, { json }: { json?: boolean }): Promise<void> {
  const folder = followLatest(given);
  if (existsSync(join(folder, STUDY_FILES.manifest))) {
    checkFinished(folder);
    printStudy({ folder, summary: await finishOrSumUp(folder, finishStudy, summariseStudy) }, json);
  } else {
    const summary = await finishOrSumUp(folder, finishRun, summariseRun);
    print(json, summary, runText(summary));
  }
}

/** A folder that is read-only, or on a disk that is still full, can be summed up all the same. */
async function finishOrSumUp<T>(
  folder: string,
  finish: (folder: string) => Promise<T>,
  sumUp: (folder: string) => T,
): Promise<T> {
  try {
    return await finish(folder);
  } catch (error) {
    if (!codeOf(error)) throw error;
    process.stderr.write(`Warning: the summary and the page could not be written: ${messageOf(error)}\n`);
    return sumUp(folder);
  }
}
