import { expect, test, vi } from 'vitest';
import { FlatAveraging } from '../../src/runtime/memory/averaging.js';
import { MemoryNetwork } from '../../src/runtime/memory/network.js';
import { loadScenario } from '../../src/scenario/load.js';
import { setUpSnapshot } from '../../src/sources/snapshot.js';
import { buildWorld } from '../../src/sources/world.js';

test.each([
  ['fixed', 0],
  ['following', 0],
  ['fixed', 0.3],
  ['following', 0.3],
])('sums over one flat array give what frames give, in a %s frame with a loss of %s', async (frame, loss) => {
  const flatSums = vi.spyOn(FlatAveraging.prototype, 'end').mockClear();
  const world = await buildWorld(loadScenario({ steps: 8, network: { grid: 9 }, filter: { frame }, faults: { loss } }));
  const snapshots = [setUpSnapshot(world), ...world.snapshots()];
  const reportsOf = (network) => snapshots.map(({ step, observations }) => network.step(step, observations));
  // A network that traces each round must pass every frame.
  const byFrames = reportsOf(new MemoryNetwork(world, { trace: 'all' }));
  expect(flatSums).not.toHaveBeenCalled();
  for (const { sums } of byFrames.flat()) for (const sum of sums) sum.running = undefined;
  expect(reportsOf(new MemoryNetwork(world, { trace: [] }))).toEqual(byFrames);
  expect(flatSums).toHaveBeenCalledTimes(2 * 8);
});
