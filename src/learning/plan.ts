import type { Gaussian } from '../math/gaussian.js';
import { identity, zeros } from '../math/matrix.js';
import type { Unknown } from '../models/measurement.js';

/** What all sensors are told of what they are to learn. It follows from the settings, and from no reading. */
export interface LearningPlan {
  /** Each sensor checks its readings against the network's answer. */
  audits: boolean;
  /** It also acts on that: it discounts them, and learns its model's unset keys. */
  calibrates: boolean;
  /** The scenario's model. Sensors with another learn only what is their own. */
  model: string;
  /** The parameters that are learned in common. */
  common: readonly Unknown[];
  /**
   * Offsets that rise across the field look much like a shift of the track, and sensors would take for ever to tell them
   * apart one by one. So that rise is learned in common too, along this many axes. It follows the parameters.
   */
  tilts: number;
  tiltSpread: number;
  /** The motion's noise is learned. */
  motion: boolean;
  /** The length of the field's diagonal. */
  fieldMetres: number;
}

/** What is known of all that is learned in common, before any reading. Each is measured in spreads from its mean. */
export function ignoranceOf({ common, tilts }: LearningPlan): Gaussian {
  return { mean: zeros(common.length + tilts), covariance: identity(common.length + tilts) };
}
