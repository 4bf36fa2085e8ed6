import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { InputError } from '../errors.js';
import { type Cell, type StudyPlan, worldKey } from '../results/store/study-plan.js';
import { ANY } from '../results/store/study-ranking.js';
import { copiesThatFit } from '../runtime/room.js';
import { withImports } from '../scenario/imports.js';
import { loadScenario, type Overrides } from '../scenario/load.js';
import type { Scenario } from '../scenario/plan/defaults.js';
import type { ScenarioInput } from '../scenario/schema.js';
import { buildWorld } from '../sources/world.js';
import { VERSION } from '../version.js';
import { isIgnored } from './ignored.js';

export interface CellRequest {
  filter?: string;
  settings: Record<string, unknown>;
  runs: number;
}

export interface CheckedPlan extends StudyPlan {
  /** How many runs this machine has memory for at once. */
  mostWorkers: number;
}

export const DEFAULT_RUNS = 100;
const MOST_CELLS = 10_000;

/** Every combination of the filters and the swept values. */
export function sweepCells(
  filters: readonly string[],
  sweeps: ReadonlyArray<readonly [string, readonly unknown[]]>,
  runs: number,
): CellRequest[] {
  const count = sweeps.reduce((product, [, values]) => product * values.length, Math.max(filters.length, 1));
  if (count > MOST_CELLS) throw new InputError(`the sweep has ${count} combinations: the most is ${MOST_CELLS}`);
  let points: Array<Record<string, unknown>> = [{}];
  for (const [key, values] of sweeps) {
    if (values.length === 0) throw new InputError(`the sweep over ${key} has no values`);
    if (key in points[0]) throw new InputError(`${key} is swept twice`);
    points = points.flatMap((point) => values.map((value) => ({ ...point, [key]: value })));
  }
  return (filters.length > 0 ? filters : [undefined]).flatMap((filter) =>
    points.map((settings) => ({ filter, settings, runs })),
  );
}

/** Checks every cell, so that bad input is refused before any run. */
export async function planStudy(
  kind: StudyPlan['kind'],
  source: string | ScenarioInput | undefined,
  overrides: Overrides,
  requests: readonly CellRequest[],
): Promise<CheckedPlan> {
  const cells: Cell[] = [];
  let mostWorkers = Number.POSITIVE_INFINITY;
  const worlds = new Map<string, number>();
  // Files count by their contents, so shards may keep them in different places.
  const digests = new Map<string, string>();
  const planned = new Set<string>();
  for (const { filter, settings: given, runs } of requests) {
    const named: Overrides = filter === undefined ? [] : [['filter.name', filter]];
    const scenario = loadScenario(source, [...overrides, ...named, ...Object.entries(given)]);
    const settings = Object.fromEntries(
      Object.entries(given).map(([key, value]) => [key, isIgnored(key, scenario) ? ANY : value]),
    );
    const name = JSON.stringify([filter, settings]);
    if (planned.has(name) && Object.values(settings).includes(ANY)) continue;
    planned.add(name);
    const { modules, layout } = await buildWorld(scenario);
    mostWorkers = Math.min(mostWorkers, copiesThatFit({ scenario, layout }));
    for (const file of [...inputFiles(scenario), ...withImports(modules.keys())]) {
      if (!digests.has(file)) digests.set(file, sha256(readFileSync(file)));
    }
    const world = `${runs} ${worldKey(scenario)} ${JSON.stringify(scenario.prior)}`;
    if (!worlds.has(world)) worlds.set(world, cells.length);
    cells.push({ settings, runs, scenario, boundCell: worlds.get(world) ?? cells.length });
  }
  const described = JSON.stringify(
    [VERSION, kind, cells, [...digests.values()]],
    (_, value) => digests.get(value) ?? value,
  );
  return { kind, cells, fingerprint: sha256(described), mostWorkers };
}

export function inputFiles({ network, recording }: Scenario): string[] {
  return [network.sensors, network.paths, network.links, recording?.readings, recording?.truth, recording?.odometry]
    .flat()
    .filter((file) => file !== undefined);
}

function sha256(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex');
}
