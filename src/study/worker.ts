import { setImmediate } from 'node:timers/promises';
import { messageOf, type PackedError, packError } from '../errors.js';
import type { Task, Trial } from '../results/store/study-plan.js';
import { containModules } from '../scenario/modules.js';
import { runTrial, seedOfRun } from './trial.js';

export type TrialOutcome = { trial: Trial; milliseconds: number } | { error: PackedError };

/** What a user's module threw outside any call of ours. It fails the run in which it comes to light. */
let stray: unknown;
containModules((error) => {
  stray ??= error;
});

/** What a worker thread runs. */
export default async function attemptTrial(task: Task): Promise<TrialOutcome> {
  try {
    const started = performance.now();
    const trial = await runTrial(task);
    // Node reports a failed promise only when the thread is next idle.
    await setImmediate();
    if (stray) throw stray;
    return { trial, milliseconds: performance.now() - started };
  } catch (error) {
    const where = task.run > 0 ? ` (in the run with seed ${seedOfRun(task.scenario.seed, task.run)})` : '';
    return { error: { ...packError(error), message: messageOf(error) + where } };
  }
}
