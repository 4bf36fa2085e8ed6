import type { Difference, StudyResult } from '../results/store/study-format.js';
import { type Cell, worldKey } from '../results/store/study-plan.js';
import { areAlike, byMerit } from '../results/store/study-ranking.js';
import { RunningMean } from './statistics.js';

/** A cell's mean squared error in each run that kept the track, by run. */
export type KeptRuns = ReadonlyMap<number, number>;

/** √a − √b = (a − b) / (√a + √b), so Student's interval for the paired squares carries over to the errors. */
export function pairedDifference(a: KeptRuns, b: KeptRuns): Omit<Difference, 'result' | 'other'> | undefined {
  const [ours, theirs, gap] = [new RunningMean(), new RunningMean(), new RunningMean()];
  for (const [run, squared] of a) {
    const other = b.get(run);
    if (other === undefined) continue;
    ours.add(squared);
    theirs.add(other);
    gap.add(squared - other);
  }
  if (gap.count < 2) return undefined;
  const scale = Math.sqrt(ours.mean) + Math.sqrt(theirs.mean) || 1;
  return {
    runs: gap.count,
    metres: gap.mean / scale,
    interval: [(gap.mean - gap.margin) / scale, (gap.mean + gap.margin) / scale],
  };
}

/** Among results that met the same worlds: each against the best, and against the better filters at its own settings. */
export function differencesOf(
  cells: readonly Cell[],
  results: readonly StudyResult[],
  kept: readonly KeptRuns[],
): Difference[] {
  const ranked = [...results.keys()].sort((a, b) => byMerit(results[a], results[b]));
  const worlds = cells.map(({ scenario }) => worldKey(scenario));
  const best = new Map<string, number>();
  return ranked.flatMap((result, rank) => {
    const world = worlds[result];
    const isRival = (other: number): boolean =>
      worlds[other] === world && areAlike(cells[other].settings, cells[result].settings);
    const others = new Set([best.get(world) ?? [], ranked.slice(0, rank).filter(isRival)].flat());
    if (!best.has(world)) best.set(world, result);
    return [...others].flatMap((other) => {
      const difference = pairedDifference(kept[result], kept[other]);
      return difference ? { result, other, ...difference } : [];
    });
  });
}
