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

export function stepReport(
  { neighbourhood, recorder, result, tree }: Peer,
  dimensions: number,
  { traffic, rounds, links }: Counts,
): StepReport {
  const { outcome, warnings, notices, journal } = result;
  const parent = tree && (neighbourhood.neighbours[tree.parent] ?? -1);
  const estimate = outcome instanceof Map ? undefined : outcome;
  const positionOf = ({ position, state }: Estimate): Gaussian => position ?? marginal(state, dimensions);
  const tags =
    outcome instanceof Map
      ? [...outcome].map(([target, own]) => ({ ...own, target, position: positionOf(own) }))
      : undefined;
  return {
    position: estimate && positionOf(estimate),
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
    parent,
    sums: recorder?.sums,
    warnings,
    notices,
    journal,
  };
}
