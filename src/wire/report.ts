import type { Audit } from '../learning/audit.js';
import type { Gaussian } from '../math/gaussian.js';
import { marginal } from '../math/gaussian.js';
import type { LinearMotion } from '../models/motion.js';
import type { StepResult } from '../peer/peer.js';
import type { PhaseTraffic } from './tally.js';

/** What a sensor reports when it has finished a step. */
export interface StepReport {
  /** Its estimate of the position, relative to the field's centre. */
  position?: Gaussian;
  effectiveParticles?: number;
  /** For smoothing: its whole state, the motion that led to that, and whether a search found it instead. */
  state?: Gaussian;
  motion?: LinearMotion;
  searched?: boolean;
  jumped?: boolean;
  audits?: Audit[];
  traffic: PhaseTraffic[];
  warnings: string[];
  notices: string[];
}

export function stepReport(
  { estimate, warnings, notices }: StepResult,
  dimensions: number,
  traffic: PhaseTraffic[],
): StepReport {
  if (!estimate) return { traffic, warnings, notices };
  const {
    state,
    position = marginal(state, dimensions),
    effectiveParticles,
    motion,
    searched,
    jumped,
    audits,
  } = estimate;
  return { position, effectiveParticles, state, motion, searched, jumped, audits, traffic, warnings, notices };
}
