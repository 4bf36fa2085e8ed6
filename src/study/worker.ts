import { messageOf, type PackedError, packError } from '../errors.js';
import { containModules } from '../scenario/modules.js';
import type { Task, Trial } from '../store/study-plan.js';
import { runTrial, seedOfRun } from './trial.js';

export type TrialOutcome = { trial: Trial; milliseconds: number } | { error: PackedError };

/** What a user's module threw outside any call of ours. It fails the next run. */
let stray: unknown;
containModules((error) => {
  stray ??= error;
});

/** What a worker thread runs. */
export default async function attemptTrial(task: Task): Promise<TrialOutcome> {
  try {
    if (stray) throw stray;
    const started = performance.now();
    return { trial: await runTrial(task), milliseconds: performance.now() - started };
  } catch (error) {
    const where = task.run > 0 ? ` (in the run with seed ${seedOfRun(task.scenario.seed, task.run)})` : '';
    return { error: { ...packError(error), message: messageOf(error) + where } };
  }
}
