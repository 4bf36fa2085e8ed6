import { Console } from 'node:console';
import { InputError, messageOf, RunError } from '../errors.js';
import type { Task, Trial } from '../store/study-plan.js';
import { runTrial, seedOfRun } from './trial.js';

// What a user's module prints must not end up in the JSON on standard output.
globalThis.console = new Console(process.stderr);

export type TrialOutcome = { trial: Trial; milliseconds: number } | { error: string; badInput: boolean };

/** What a worker thread runs. An error's class does not survive the way back, so it is sent as data. */
export default async function attemptTrial(task: Task): Promise<TrialOutcome> {
  try {
    const started = performance.now();
    return { trial: await runTrial(task), milliseconds: performance.now() - started };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof RunError)) throw error;
    const where = task.run > 0 ? ` (in the run with seed ${seedOfRun(task.scenario.seed, task.run)})` : '';
    return { error: messageOf(error) + where, badInput: error instanceof InputError };
  }
}
