import type { Gaussian } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import type { LinearMotion } from '../models/motion.js';
import type { Doubt } from './integrity.js';
import type { SensorReport } from './sensor.js';
import type { Pair } from './swap.js';

/** What one sensor makes of a target in one step. */
export interface Estimate {
  state: Gaussian;
  effectiveParticles?: number;
  /** The state comes from a search, and does not follow from the one before. */
  searched?: boolean;
  /** The motion that led to it. */
  motion?: LinearMotion;
  /** The state's position as it is reported, where lasting errors make that less sure than the state has it. */
  position?: Gaussian;
  /** On the sensors at hand, and on the reference that their differences share. */
  sensors?: SensorReport[];
  reference?: SensorReport;
  /** Why this sensor does not trust it, if it does not. */
  doubt?: Doubt;
  /** Other places that the target may be in. */
  rivals?: Vector[];
  /** The pairs of sensors that its doubt is about, if that is a swap. */
  swapped?: Pair[];
}
