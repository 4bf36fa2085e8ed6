import { pathToFileURL } from 'node:url';
import { Tinypool } from 'tinypool';
import { messageOf, packError, RunError, unpackError } from '../errors.js';
import type { Task, Trial } from '../results/store/study-plan.js';
import { programFile } from '../version.js';
import type { TrialOutcome } from './worker.js';

/** Tasks handed out beyond the oldest unfinished one, for each worker. It bounds memory, and what a kill loses. */
const WINDOW = 32;
/** Half of Node's default, which is no faster and lets a long study grow by a further 70 MB. */
const NURSERY_MB = 24;

/** Runs tasks on worker threads, and yields their trials in the tasks' own order, each with the time that it took. */
export async function* runInOrder(
  tasks: Iterable<Task>,
  workers: number,
  signal?: AbortSignal,
): AsyncGenerator<{ trial: Trial; milliseconds: number }, void> {
  const pool = new Tinypool({
    filename: pathToFileURL(programFile('study-thread')).href,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: 60_000,
    resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
  });
  const destroy = (): void => void pool.destroy();
  signal?.addEventListener('abort', destroy);
  const pending: Array<Promise<TrialOutcome>> = [];

  async function oldest(): Promise<{ trial: Trial; milliseconds: number }> {
    const outcome = await pending.splice(0, 1)[0];
    if (signal?.aborted) throw new RunError(`interrupted: ${messageOf(signal.reason)}`);
    if ('trial' in outcome) return outcome;
    throw unpackError(outcome.error);
  }

  try {
    for (const task of tasks) {
      pending.push(
        pool
          .run(task)
          .catch((error: unknown) => ({ error: packError(new RunError(`a run failed: ${messageOf(error)}`)) })),
      );
      if (pending.length >= WINDOW * workers) yield await oldest();
    }
    while (pending.length > 0) yield await oldest();
  } finally {
    signal?.removeEventListener('abort', destroy);
    if (!signal?.aborted) await pool.destroy();
  }
}
