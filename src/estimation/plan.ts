import type { Unknown } from '../models/measurement.js';
import type { BlockName } from './blocks.js';

/** What all sensors are told of what they are to learn. It follows from the settings, and from no reading. */
export interface LearningPlan {
  /** Each sensor checks its readings against the network's answer, and says whether it trusts that. */
  monitors: boolean;
  /** It also acts on that: it discounts them, and learns its model's unset keys. */
  calibrates: boolean;
  /** What the readings depend on besides the position. */
  blocks: readonly BlockName[];
  /** Every sensor reads arrival times. */
  isPinged: boolean;
  /** Steps are so long that it matters when in one a ping was sent. */
  isTimed: boolean;
  hasOdometry: boolean;
  hasClutter: boolean;
  /** A reading is a mean, and so is of the target this many seconds earlier. */
  lagSeconds: number;
  /** The tracker runs in every step, as it must to calibrate, for such blocks or for odometry. Particles then only refine its position. */
  leads: boolean;
  /** It takes so many values at once to fix a position. */
  fixes: number;
  /** A search takes so many passes more, where the noise is minute beside the field. */
  finePasses: number;
  /** The scenario's model. Sensors with another learn only what is their own. */
  model: string;
  /** Its signal falls over orders of magnitude. */
  isRelative: boolean;
  /** The parameters that are learned in common. */
  common: readonly Unknown[];
  /** The first of them is the offset that all readings share, which a search finds along with the position. */
  hasLevel: boolean;
  /** How far it may jump, in its spreads. */
  levelJump: number;
  /** Along so many axes, some sensors learn where they are. */
  surveyedAxes: number;
  /** How many sensors' own entries, which are the offset and that displacement, are held jointly: all or none. */
  jointOffsets: number;
  /** The motion's noise is learned. */
  motion: boolean;
  /** The length of the field's diagonal. */
  fieldMetres: number;
}
