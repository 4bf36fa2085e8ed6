import type { Estimate } from '../core/estimation/estimate.js';
import { type Gaussian, marginal } from '../core/math/gaussian.js';
import type { Peer, StepResult } from '../core/peer/peer.js';
import type { SumReport } from '../core/peer/recorder.js';
import type { Counts } from './tally.js';

/** What a sensor makes of one target. Positions are relative to the field's centre. */
export type TargetReport = Partial<Estimate>;

/** What a sensor reports when it has finished a step: on the one target, or else on each of the `tags`. */
export interface StepReport extends TargetReport, Counts, Omit<StepResult, 'outcome'> {
  tags?: Array<TargetReport & { target: string; position: Gaussian }>;
  /** On a tree: its parent's index, or −1 if it has none. */
  parent?: number;
  /** For working out the disagreement. */
  sums?: SumReport[];
}

/** It has every field, so that all reports have one shape in the engine. */
export function reportOf(
  { outcome, warnings, notices, journal }: StepResult,
  dimensions: number,
  { traffic, rounds, links }: Counts,
): StepReport {
  const estimate = outcome instanceof Map ? undefined : outcome;
  const tags =
    outcome instanceof Map
      ? [...outcome].map(([target, own]) => Object.assign({ target }, own, { position: positionOf(own, dimensions) }))
      : undefined;
  return {
    position: estimate && positionOf(estimate, dimensions),
    effectiveParticles: estimate?.effectiveParticles,
    state: estimate?.state,
    motion: estimate?.motion,
    searched: estimate?.searched,
    sensors: estimate?.sensors,
    reference: estimate?.reference,
    doubt: estimate?.doubt,
    rivals: estimate?.rivals,
    swapped: estimate?.swapped,
    tags: tags?.sort((a, b) => (a.target < b.target ? -1 : 1)),
    traffic,
    rounds,
    links,
    parent: undefined,
    sums: undefined,
    warnings,
    notices,
    journal,
  };
}

const positionOf = ({ position, state }: Estimate, dimensions: number): Gaussian =>
  position ?? marginal(state, dimensions);

export function stepReport(
  { neighbourhood, recorder, result, tree }: Peer,
  dimensions: number,
  counts: Counts,
): StepReport {
  const report = reportOf(result, dimensions, counts);
  report.parent = tree && (neighbourhood.neighbours[tree.parent] ?? -1);
  report.sums = recorder?.sums;
  return report;
}
