import * as z from 'zod';
import { localSockets } from '../../coordinator/local.js';
import { conductRun } from '../../coordinator/run.js';
import type { StudySummary } from '../results/store/study-format.js';
import type { RunSummary } from '../results/store/summary.js';
import { loadScenario } from '../scenario/load.js';
import type { ScenarioInput } from '../scenario/schema.js';
import { buildWorld } from '../sources/world.js';
import { DEFAULT_RUNS, planStudy, sweepCells } from '../study/plan.js';
import { conductStudy } from '../study/study.js';
import { checkArgument } from './arguments.js';

interface CommonOptions {
  /** Scenario keys to set, as `--set` does: `{ 'filter.degree': 4 }`. */
  set?: Readonly<Record<string, unknown>>;
  /** The folder to write. By default a new one under `runs/` or `studies/`. */
  out?: string;
  /** Ends the work early with a RunError. What has finished stays on disk. */
  signal?: AbortSignal;
}

export interface RunOptions extends CommonOptions {
  /** Run the sensors in memory, and not as processes. */
  inProcess?: boolean;
}

export interface StudyOptions extends CommonOptions {
  runs?: number;
  filters?: readonly string[];
  /** Values to try for each key: `{ 'filter.degree': [2, 4, 6] }`. */
  sweep?: Readonly<Record<string, readonly unknown[]>>;
  workers?: number;
}

const common = z.strictObject({
  set: z.record(z.string(), z.unknown()),
  out: z.string(),
  signal: z.instanceof(AbortSignal),
});
const runOptions = common.extend({ inProcess: z.boolean() }).partial();
const studyOptions = common
  .extend({
    runs: z.int().min(1),
    filters: z.array(z.string()),
    sweep: z.record(z.string(), z.array(z.unknown())),
    workers: z.int().min(1),
  })
  .partial();

/** What `lcdpf run` does. The scenario is a file's path or an object, and by default the paper's. */
export async function run(scenario?: string | ScenarioInput, options: RunOptions = {}): Promise<RunSummary> {
  checkArgument('options', runOptions, options);
  const { set = {}, inProcess, out, signal } = options;
  const world = await buildWorld(loadScenario(scenario, Object.entries(set)));
  return conductRun({ world, out, signal, sockets: inProcess ? undefined : localSockets(world.ids.length) });
}

/** What `lcdpf study` does. */
export async function study(
  scenario?: string | ScenarioInput,
  options: StudyOptions = {},
): Promise<StudySummary & { folder: string }> {
  checkArgument('options', studyOptions, options);
  const { set = {}, runs = DEFAULT_RUNS, filters = [], sweep = {}, workers, out, signal } = options;
  const plan = await planStudy(
    'study',
    scenario,
    Object.entries(set),
    sweepCells(filters, Object.entries(sweep), runs),
  );
  const command = `study(${JSON.stringify(scenario ?? {})}, ${JSON.stringify({ set, runs, filters, sweep })})`;
  const { summary, folder } = await conductStudy({ plan, command, workers, out, signal });
  return { ...summary, folder };
}
