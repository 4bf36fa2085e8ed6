import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../errors.js';
import { finishRun } from '../page/finish-run.js';
import { checkFinished, STUDY_FILES } from '../store/study-folder.js';
import { summariseRun } from '../store/summary.js';
import { finishStudy } from '../study/finish.js';
import { printStudy } from './study.js';
import { print, runText } from './tables.js';

export async function report(folder: string, { json }: { json?: boolean }): Promise<void> {
  if (existsSync(join(folder, STUDY_FILES.manifest))) {
    checkFinished(folder);
    printStudy({ folder, summary: await finishStudy(folder) }, json);
  } else {
    const summary = await finishRun(folder).catch((error: unknown) => {
      if (!codeOf(error)) throw error;
      // A folder that is read-only, or on a disk that is still full, can be summed up all the same.
      process.stderr.write(`Warning: the summary and the page could not be written: ${messageOf(error)}\n`);
      return summariseRun(folder);
    });
    print(json, summary, runText(summary));
  }
}
