// A guess may read well and still be wrong, so `init` tracks with it before it writes it.

import type { Doubt } from '../../core/estimation/integrity.js';
import { doubtOf } from '../../results/score/smoother.js';
import { byTarget } from '../../results/score/targets.js';
import { runSteps } from '../../runtime/loop.js';
import { inMemory } from '../../runtime/memory/network.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import { buildWorld } from '../../sources/world.js';

/** It tracks once so many steps with readings in a row have a track. A target may take long to come within reach. */
const TRACKED_STEPS = 20;
const MOST_STEPS = 1000;

const PROBLEMS: Partial<Record<Doubt, string>> = {
  coasting: 'the readings are too few to fix a position',
  misfit: 'no position fits the readings',
  implausible: 'the readings fit only a device that does not exist',
};

/** Why the start of a scenario's recording gives no track, if it does not. A mirror image is no fault of the guess. */
export async function problemInTrial(scenario: Scenario): Promise<string | undefined> {
  const world = await buildWorld(scenario);
  const values = new Set<number>();
  let [steps, tracked, problem] = [0, 0, PROBLEMS.coasting];
  for await (const { snapshot, outcome } of runSteps(world, inMemory)) {
    const readings = snapshot.observations.flatMap((observation) => observation.readings);
    if (readings.length === 0) continue;
    for (const [value] of readings) values.add(value);
    const problems = byTarget(world, snapshot, outcome.reports).map(
      (target) => PROBLEMS[doubtOf(target.reports) ?? 'rival'],
    );
    const isTracked = problems.includes(undefined);
    [tracked, problem] = isTracked ? [tracked + 1, problem] : [0, problems[0] ?? problem];
    if (++steps >= MOST_STEPS || (tracked >= TRACKED_STEPS && values.size > 1)) break;
  }
  if (values.size === 1 && scenario.measurement.model !== 'proximity') return 'every reading is the same';
  // A file that is too short to tell is given the benefit of the doubt.
  return tracked >= TRACKED_STEPS || steps < 2 * TRACKED_STEPS ? undefined : problem;
}
