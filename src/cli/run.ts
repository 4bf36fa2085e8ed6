// A run takes place in a thread of its own, so that this one hears Ctrl-C however long a step takes.

import { Worker } from 'node:worker_threads';
import { codeOf, RunError, unpackError } from '../errors.js';
import { programFile } from '../version.js';
import { ensureSecret } from './credentials.js';
import type { RunFlags, SecurityFlags } from './options.js';
import { Progress } from './progress.js';
import type { RunJob, RunNews, RunOrder } from './run-thread.js';
import { interruption } from './signals.js';

interface CoordinatorFlags extends RunFlags, SecurityFlags {
  host: string;
  port: number;
  wait: number;
}

/** How long an interrupted step may go on, and how long the thread then gets to end its sensors. */
const STEP_GRACE_MS = 5000;
const EXIT_GRACE_MS = 200;

export function run(file: string | undefined, flags: RunFlags): Promise<void> {
  return supervise({ file, flags });
}

export function coordinator(file: string | undefined, flags: CoordinatorFlags): Promise<void> {
  return supervise({ file, flags, remote: { ...flags, secret: ensureSecret(flags.secretFile) } });
}

async function supervise(job: RunJob): Promise<void> {
  const progress = new Progress();
  const thread = new Worker(programFile('run-thread'), { workerData: job });
  const order = (message: RunOrder): void => thread.postMessage(message);
  let folder: string | undefined;
  let deadline: NodeJS.Timeout | undefined;

  function force(): void {
    const kept = folder ? `. The finished steps are in ${folder}: lcdpf report reads them` : '';
    progress.say(`lcdpf: interrupted in the middle of its work${kept}`);
    order('exit');
    setTimeout(() => process.exit(1), EXIT_GRACE_MS);
  }
  const signal = interruption(force);
  signal.addEventListener('abort', () => {
    order({ interrupt: signal.reason });
    deadline = setTimeout(force, STEP_GRACE_MS).unref();
  });

  await new Promise<void>((resolve, reject) => {
    thread.on('error', (error) => {
      reject(codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? new RunError('the run is out of memory') : error);
    });
    thread.on('exit', (status) => {
      process.exitCode ??= status;
      resolve();
    });
    thread.on('message', (news: RunNews) => {
      if (news === 'interrupted') clearTimeout(deadline);
      else if ('say' in news) progress.say(news.say);
      else if ('progress' in news) progress.update(news.progress, news.last);
      else if ('folder' in news) folder = news.folder;
      else if ('error' in news) reject(unpackError(news.error));
      else {
        progress.clear();
        process.stdout.write(news.print);
      }
    });
  }).finally(() => progress.clear());
}
