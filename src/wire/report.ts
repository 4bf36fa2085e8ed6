import type { Gaussian } from '../math/gaussian.js';
import { marginal } from '../math/gaussian.js';
import type { StepResult } from '../peer/peer.js';
import type { PhaseTraffic } from './tally.js';

/** What a sensor reports when it has finished a step. */
export interface StepReport {
  /** Its estimate of the position, relative to the field's centre. */
  position?: Gaussian;
  effectiveParticles?: number;
  traffic: PhaseTraffic[];
  warnings: string[];
  notices: string[];
}

export function stepReport(
  { estimate, warnings, notices }: StepResult,
  dimensions: number,
  traffic: PhaseTraffic[],
): StepReport {
  const position = estimate && marginal(estimate.state, dimensions);
  return { position, effectiveParticles: estimate?.effectiveParticles, traffic, warnings, notices };
}
