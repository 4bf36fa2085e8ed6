// One step, taken apart by target. A lone target has the empty name, and is scored and stored as any other.

import type { Gaussian } from '../../core/math/gaussian.js';
import { squaredDistance, type Vector } from '../../core/math/matrix.js';
import { byTag } from '../../core/models/measurement.js';
import type { LinearMotion } from '../../core/models/motion.js';
import { placesIn } from '../../core/models/source-sum.js';
import type { Snapshot } from '../../sources/snapshot.js';
import type { World } from '../../sources/world.js';
import type { StepReport, TargetReport } from '../../wire/report.js';

export interface TargetStep {
  target: string;
  /** With this target's readings and truth. */
  snapshot: Snapshot;
  /** By sensor. */
  reports: Array<TargetReport | undefined>;
}

type Reports = ReadonlyArray<StepReport | undefined>;
type Kind = Pick<World, 'briefings' | 'recorded'>;

/** Whether a run's output names its targets. */
export function namesTargets({ briefings: [{ shared }], recorded }: Kind): boolean {
  return shared.sources > 1 || (shared.tags !== undefined && recorded?.soleTag === undefined);
}

export function byTarget(world: Kind, snapshot: Snapshot, reports: Reports): TargetStep[] {
  const { sources, tags } = world.briefings[0].shared;
  if (sources > 1) return bySource(sources, snapshot, reports);
  if (!tags) return [{ target: '', snapshot, reports: [...reports] }];
  const parts = snapshot.observations.map(byTag);
  const own = reports.map((report) => report?.tags && new Map(report.tags.map((tag) => [tag.target, tag])));
  return [...new Set(own.flatMap((each) => [...(each?.keys() ?? [])]))].sort().map((target) => ({
    target: namesTargets(world) ? target : '',
    snapshot: {
      ...snapshot,
      truth: snapshot.truths?.get(target) ?? snapshot.truth,
      observations: parts.map((partOf) => partOf(target)),
    },
    reports: own.map((each, k) => each?.get(target) ?? (reports[k] && {})),
  }));
}

/** One source's share of a state that has all positions, and then any velocities. */
function shareOf({ mean, covariance }: Gaussian, source: number, size: number, positions: number): Gaussian {
  const own = [...mean.keys()].filter((i) => Math.floor((i % positions) / size) === source);
  return { mean: own.map((i) => mean[i]), covariance: own.map((i) => own.map((j) => covariance[i][j])) };
}

/** The extra noise of a joint motion is over all sources' positions. */
function motionOf(joint: LinearMotion, source: number, size: number): LinearMotion {
  const own = <T>(all: readonly T[]): T[] => all.slice(source * size, (source + 1) * size);
  return joint.extraNoise ? { ...joint, extraNoise: own(joint.extraNoise).map(own) } : joint;
}

/** No reading says which source is which, so each is scored against the true one that the best pairing gives it. */
function bySource(sources: number, snapshot: Snapshot, reports: Reports): TargetStep[] {
  const joint = reports.find((report) => report?.position)?.position?.mean;
  const truths = [...(snapshot.truths?.values() ?? [])];
  const paired = joint && truths.length === sources ? bestPairing(placesIn(joint, sources), truths).order : [];
  return Array.from({ length: sources }, (_, source) => ({
    target: String(source + 1),
    snapshot: { ...snapshot, truth: truths[paired[source]] },
    reports: reports.map((report) => {
      if (!report?.position || !report.state) return report && {};
      const { length } = report.position.mean;
      const [position, state] = [report.position, report.state].map((whole) =>
        shareOf(whole, source, length / sources, length),
      );
      const motion = report.motion && motionOf(report.motion, source, length / sources);
      return { ...report, position, state, motion, rivals: undefined };
    }),
  }));
}

/** The truth that goes with each estimate, so that their distances have the least sum, and that sum. */
export function bestPairing(
  estimates: readonly Vector[],
  truths: readonly Vector[],
): { order: number[]; metres: number } {
  // For each set of truths, as bits: the best way to give them to as many of the first estimates.
  const best = [{ order: [] as number[], metres: 0 }];
  for (let taken = 0; taken < 2 ** truths.length - 1; taken++) {
    const { order, metres } = best[taken];
    for (const [t, truth] of truths.entries()) {
      const [next, longer] = [taken | (1 << t), metres + Math.sqrt(squaredDistance(estimates[order.length], truth))];
      if (next !== taken && !(best[next]?.metres <= longer)) best[next] = { order: [...order, t], metres: longer };
    }
  }
  return best[best.length - 1];
}

/** The mean distance under the best pairing, averaged over the sensors. */
export function omatOf({ briefings }: Kind, { truths }: Snapshot, reports: Reports): number | undefined {
  const { sources } = briefings[0].shared;
  const joints = reports.flatMap((report) => report?.position ?? []);
  if (sources === 1 || truths?.size !== sources || joints.length === 0) return undefined;
  return (
    joints.reduce((sum, { mean }) => sum + bestPairing(placesIn(mean, sources), [...truths.values()]).metres, 0) /
    joints.length /
    sources
  );
}
