import { Bound } from '../../src/study/bound.js';

export function boundOf(world) {
  const least = new Bound(world);
  for (const snapshot of world.snapshots()) least.add(snapshot);
  return least.result;
}

export const boundAlongTrack = (world) => boundOf(world).bound;
