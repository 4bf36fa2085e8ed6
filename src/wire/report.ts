import type { Estimate } from '../filters/filter.js';
import { type Gaussian, marginal } from '../math/gaussian.js';
import type { StepResult } from '../peer/peer.js';
import type { PhaseTraffic } from './tally.js';

/** What a sensor makes of one target. Positions are relative to the field's centre. */
export type TargetReport = Partial<Estimate>;

/** What a sensor reports when it has finished a step: on the one target, or else on each of the `tags`. */
export interface StepReport extends TargetReport {
  tags?: Array<TargetReport & { target: string; position: Gaussian }>;
  traffic: PhaseTraffic[];
  warnings: string[];
  notices: string[];
}

export function stepReport(
  { outcome, warnings, notices }: StepResult,
  dimensions: number,
  traffic: PhaseTraffic[],
): StepReport {
  if (!outcome) return { traffic, warnings, notices };
  const positionOf = ({ position, state }: Estimate): Gaussian => position ?? marginal(state, dimensions);
  if (outcome instanceof Map) {
    const tags = [...outcome].map(([target, estimate]) => ({ ...estimate, target, position: positionOf(estimate) }));
    return { tags: tags.sort((a, b) => (a.target < b.target ? -1 : 1)), traffic, warnings, notices };
  }
  const { state, effectiveParticles, motion, searched, sensors, doubt } = outcome;
  return {
    position: positionOf(outcome),
    effectiveParticles,
    state,
    motion,
    searched,
    sensors,
    doubt,
    traffic,
    warnings,
    notices,
  };
}
