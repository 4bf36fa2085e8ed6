import { localSockets } from '../../coordinator/local.js';
import { conductRun } from '../../coordinator/run.js';
import { InputError } from '../errors.js';
import type { StudySummary } from '../report/study-format.js';
import type { RunSummary } from '../report/summary.js';
import { loadScenario } from '../scenario/load.js';
import type { ScenarioInput } from '../scenario/schema.js';
import { buildWorld } from '../scenario/world.js';
import { DEFAULT_RUNS, planStudy, sweepCells } from '../study/plan.js';
import { conductStudy } from '../study/study.js';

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

/** What `lcdpf run` does. The scenario is a file's path or an object, and by default the paper's. */
export async function run(scenario?: string | ScenarioInput, options: RunOptions = {}): Promise<RunSummary> {
  const { set = {}, inProcess, out, signal } = options;
  const world = await buildWorld(loadScenario(scenario, Object.entries(set)));
  return conductRun({ world, out, signal, sockets: inProcess ? undefined : localSockets(world.ids.length) });
}

/** What `lcdpf study` does. */
export async function study(
  scenario?: string | ScenarioInput,
  options: StudyOptions = {},
): Promise<StudySummary & { folder: string }> {
  const { set = {}, runs = DEFAULT_RUNS, filters = [], sweep = {}, workers, out, signal } = options;
  for (const [name, value] of Object.entries({ runs, workers: workers ?? 1 })) {
    if (!Number.isInteger(value) || value < 1)
      throw new InputError(`${name} is ${value}: expected a whole number from 1`);
  }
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
