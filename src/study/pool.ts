import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Tinypool } from 'tinypool';
import { InputError, messageOf, RunError } from '../errors.js';
import type { Task, Trial } from '../store/study-plan.js';
import { PACKAGE_ROOT } from '../version.js';
import type { TrialOutcome } from './worker.js';

/** Tasks handed out beyond the oldest unfinished one, for each worker. It bounds memory, and what a kill loses. */
const WINDOW = 32;

/** Runs tasks on worker threads, and yields their trials in the tasks' own order, each with the time that it took. */
export async function* runInOrder(
  tasks: Iterable<Task>,
  workers: number,
  signal?: AbortSignal,
): AsyncGenerator<{ trial: Trial; milliseconds: number }, void> {
  const pool = new Tinypool({
    filename: pathToFileURL(join(PACKAGE_ROOT, 'dist', 'src', 'study', 'worker.js')).href,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: 60_000,
  });
  const destroy = (): void => void pool.destroy();
  signal?.addEventListener('abort', destroy);
  const pending: Array<Promise<TrialOutcome>> = [];

  async function oldest(): Promise<{ trial: Trial; milliseconds: number }> {
    const outcome = await pending.shift();
    if (signal?.aborted) throw new RunError(`interrupted: ${messageOf(signal.reason)}`);
    if (outcome && 'trial' in outcome) return outcome;
    throw outcome?.badInput ? new InputError(outcome.error) : new RunError(outcome?.error);
  }

  try {
    for (const task of tasks) {
      pending.push(
        pool.run(task).catch((error: unknown) => ({ error: `a run failed: ${messageOf(error)}`, badInput: false })),
      );
      if (pending.length >= WINDOW * workers) yield await oldest();
    }
    while (pending.length > 0) yield await oldest();
  } finally {
    signal?.removeEventListener('abort', destroy);
    if (!signal?.aborted) await pool.destroy();
  }
}
