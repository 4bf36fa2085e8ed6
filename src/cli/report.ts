import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { finishRun } from '../report/finish-run.js';
import { finishStudy } from '../study/finish.js';
import { checkFinished, STUDY_FILES } from '../study/store.js';
import { printStudy } from './study.js';
import { print, runText } from './tables.js';

export async function report(folder: string, { json }: { json?: boolean }): Promise<void> {
  if (existsSync(join(folder, STUDY_FILES.manifest))) {
    checkFinished(folder);
    printStudy({ folder, summary: await finishStudy(folder) }, json);
  } else {
    const summary = await finishRun(folder);
    print(json, summary, runText(summary));
  }
}
