import { availableParallelism } from 'node:os';
import { codeOf, messageOf, RunError } from '../errors.js';
import { StudyStore, TakenOver } from '../results/store/study-folder.js';
import type { StudySummary } from '../results/store/study-format.js';
import type { Task } from '../results/store/study-plan.js';
import { runsPerCell, type Shard, tasksOf } from '../results/store/study-plan.js';
import { finishStudy } from './finish.js';
import type { CheckedPlan } from './plan.js';
import { runInOrder } from './pool.js';

export interface StudyProgress {
  /** Runs, over all cells. */
  done: number;
  total: number;
  /** Unknown until every cell has had a run. */
  secondsLeft?: number;
}

export interface StudyJob {
  plan: CheckedPlan;
  command: string;
  shard?: Shard;
  out?: string;
  workers?: number;
  signal?: AbortSignal;
  onProgress?(progress: StudyProgress): void;
  /** Called once the folder is ours, with the number of runs that it already has. */
  onFolder?(path: string, finished: number): void;
}

export interface FinishedStudy {
  folder: string;
  summary: StudySummary;
}

export async function conductStudy(job: StudyJob): Promise<FinishedStudy> {
  const { shard } = job;
  const { mostWorkers, ...plan } = job.plan;
  const workers = Math.min(job.workers ?? availableParallelism(), mostWorkers);
  const left = runsPerCell(plan, shard);
  const total = left.reduce((a, b) => a + b);
  const store = new StudyStore(plan, shard, job.command, job.out);
  const timing = plan.cells.map(() => ({ runs: 0, milliseconds: 0 }));
  let done = store.finished;

  function* remaining(): Generator<Task, void> {
    let skipped = 0;
    for (const task of tasksOf(plan, shard)) {
      if (skipped++ < store.finished) left[task.cell]--;
      else yield task;
    }
  }

  try {
    job.onFolder?.(store.path, done);
    for await (const { trial, milliseconds } of runInOrder(remaining(), workers, job.signal)) {
      store.append(trial);
      left[trial.cell]--;
      timing[trial.cell].runs++;
      timing[trial.cell].milliseconds += milliseconds;
      const work = timing.reduce(
        (sum, cell, c) => sum + (left[c] > 0 ? (left[c] * cell.milliseconds) / cell.runs : 0),
        0,
      );
      job.onProgress?.({ done: ++done, total, secondsLeft: Number.isNaN(work) ? undefined : work / workers / 1000 });
    }
    return { folder: store.path, summary: await finishStudy(store.path) };
  } catch (error) {
    if (error instanceof TakenOver || !(error instanceof RunError || codeOf(error))) throw error;
    throw new RunError(`${messageOf(error)}. ${done} of ${total} runs are in ${store.path}: the same command resumes`);
  } finally {
    store.release();
  }
}
