import type { Estimate } from '../core/estimation/estimate.js';
import { type Gaussian, marginal } from '../core/math/gaussian.js';
import type { Peer, StepResult } from '../core/peer/peer.js';
import type { SumReport } from '../core/peer/recorder.js';
import type { Outcome } from '../core/peer/tags.js';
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

/** The part of a report that is about the targets. */
export function outcomeReport(outcome: Outcome, dimensions: number): Pick<StepReport, keyof TargetReport | 'tags'> {
  const positionOf = ({ position, state }: Estimate): Gaussian => position ?? marginal(state, dimensions);
  if (!(outcome instanceof Map)) return outcome ? targetReport(outcome, positionOf(outcome)) : {};
  const tags = [...outcome].map(([target, own]) => Object.assign(targetReport(own, positionOf(own)), { target }));
  return { tags: tags.sort((a, b) => (a.target < b.target ? -1 : 1)) };
}

/** It has every field, so that all reports have one shape in the engine. */
function targetReport(estimate: Estimate, position: Gaussian): TargetReport & { position: Gaussian } {
  const { effectiveParticles, state, motion, searched, sensors, reference, doubt, rivals, swapped } = estimate;
  return { position, effectiveParticles, state, motion, searched, sensors, reference, doubt, rivals, swapped };
}

export function stepReport(
  { neighbourhood, recorder, result, tree }: Peer,
  dimensions: number,
  { traffic, rounds, links }: Counts,
): StepReport {
  const { outcome, warnings, notices, journal } = result;
  const parent = tree && (neighbourhood.neighbours[tree.parent] ?? -1);
  const sent = { traffic, rounds, links, parent, sums: recorder?.sums, warnings, notices, journal };
  return Object.assign(outcomeReport(outcome, dimensions), sent);
}
