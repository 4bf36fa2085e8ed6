import { runsPerCell, type Shard, type StudyPlan } from '../results/store/study-plan.js';
import { MemoryNetwork } from '../runtime/memory/network.js';
import { setUpSnapshot } from '../sources/snapshot.js';
import { buildWorld } from '../sources/world.js';

/** Each cell is run for this long. */
const SAMPLE_MS = 150;

/** The seconds that one worker would need, from the pace of a few steps of each cell on this machine. */
export async function forecastSeconds(plan: StudyPlan, shard: Shard | undefined): Promise<number> {
  const runs = runsPerCell(plan, shard);
  let milliseconds = 0;
  for (const [c, { scenario }] of plan.cells.entries()) {
    const world = await buildWorld(scenario);
    const network = new MemoryNetwork(world);
    network.step(0, setUpSnapshot(world).observations);
    const started = performance.now();
    const times: number[] = [];
    for (const { step, observations } of world.snapshots()) {
      const before = performance.now();
      network.step(step, observations);
      if (times.push(performance.now() - before) > 2 && performance.now() - started > SAMPLE_MS) break;
    }
    // A low quantile, since the first steps run before the engine has compiled them.
    milliseconds += times.sort((a, b) => a - b)[Math.floor(times.length / 3)] * world.steps * runs[c];
  }
  return milliseconds / 1000;
}
