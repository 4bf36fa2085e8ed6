import type { Label, Unknown } from '../models/measurement.js';

/** A named component of the state, and its place there. */
export interface Component {
  name: string;
  place: number;
}

/** What all sensors are told of what they are to learn. It follows from the settings, and from no reading. */
export interface LearningPlan {
  /** Each sensor checks its readings against the network's answer, and says whether it trusts that. */
  monitors: boolean;
  /** It also acts on that: it discounts them, and learns its model's unset keys. */
  calibrates: boolean;
  /**
   * The paper's own setting: each likelihood is known, is a function of the position alone, and nothing drives the
   * target. The paper's filters then run as they are, and trust costs no traffic.
   */
  isPlain: boolean;
  /** The errors that readings share. Each is a nuisance variable of the sum. */
  nuisances: readonly Label[];
  /** The components after the position that the readings depend on, with any velocity first. */
  uses: readonly Component[];
  /** The readings depend on the velocity. */
  usesVelocity: boolean;
  /** They do so because steps are long, and it matters when in one a reading was taken. */
  isTimed: boolean;
  hasOdometry: boolean;
  hasClutter: boolean;
  /** A reading is a mean, and so is of the target this many seconds earlier. */
  lagSeconds: number;
  /** It takes so many values at once to fix a position. */
  fixes: number;
  /** A search takes so many passes more, where the noise is minute beside the field. */
  finePasses: number;
  /** The scenario's model. Sensors with another learn only what is their own. */
  model: string;
  /** Its signal falls over orders of magnitude. */
  isRelative: boolean;
  /** Its noise allows for errors that leave no residual. */
  hasShadowing: boolean;
  /** All sensors read signal strengths of an unknown power, so their weighted centroid says what the track does not. */
  hasCentroid: boolean;
  /** Of the parameters that are learned in common, those that change as the target moves are part of the track's state. */
  drifting: readonly Unknown[];
  /** The others belong to the calibration. */
  common: readonly Unknown[];
  /** The offset that all readings share, if it is learned. It is the first entry of its list, and may jump by so many spreads. */
  level?: { among: 'drifting' | 'common'; jump: number };
  /** Along so many axes, some sensors learn where they are. */
  surveyedAxes: number;
  /** The variance of a shift of all of them together, which no reading shows. */
  surveyShift: number;
  /** Some learn how fast their clocks run. */
  hasSkew: boolean;
  /** How many sensors' own entries, which are the offset, that displacement and that skew, are held jointly: all or none. */
  jointOffsets: number;
  /** The motion's noise is learned. */
  motion: boolean;
  /** How far beyond the sensors' box the target is expected to go, as a share of the box's width. */
  margin: number;
  /** The target flies over sensors that stand on the ground. */
  isAirborne: boolean;
  /** How many sensors the network has. */
  sensors: number;
  /** The length of the field's diagonal. */
  fieldMetres: number;
}
