// A factor is one term of the likelihood, as in a factor graph. It holds no state, and every filter weighs by it.

import type { Gaussian, Information } from '../../math/gaussian.js';
import type { Vector } from '../../math/matrix.js';
import type { Points } from '../../math/points.js';
import type { Variables } from '../variables.js';

/** The power that receivers have lately received, and that times their positions in diagonals of the field. */
export interface PowerMoments {
  power: number;
  powerX: number;
  powerY: number;
}

/** What the sensors add up beside their factors. */
export interface Tally extends PowerMoments {
  /** The sensors that hear the target, those of them that have a reading in this scan, and those whose readings do not fit. */
  heard: number;
  fresh: number;
  suspects: number;
  /** For the centroid: the last step's squared residuals, in usual ones. */
  misfit: number;
  /** The log-likelihood of the readings. */
  score: number;
  /** The sensors that have readings left for a later scan of this step. */
  pending: number;
}

/** The news that slopes · x is `value`, with that weight. `shift` is the mean error that has been taken off the value. */
export interface Equation {
  slopes: Vector;
  value: number;
  weight: number;
  shift: number;
}

/** The Gaussian that stands in for a factor over some region, which expectation propagation calls a site, and its votes. */
export interface Site extends Partial<Tally> {
  equation?: Equation;
  /** It takes the equation's place where that is too rough. It may be over the first variables only. */
  information?: Information;
}

/** What a factor's last site did to the answer. Taking that out again leaves the cavity distribution. */
export interface Influence {
  leverage: number;
  shift: number;
}

export interface Factor {
  /** Where it comes from, by which its influence is found again. */
  readonly source?: object;
  /** Every sensor holds this one, so it enters the sum once. */
  readonly isCommon?: boolean;
  /** `damping` adds that share of the squared residual and of the spread to the noise, so that a rough guess forgives much. */
  siteOver(region: Gaussian, damping: number, influence?: Influence): Site;
  /** Adds its logarithm at each point, up to a constant. The points are drawn from `region`. */
  addLogLikelihood?(into: Float64Array, points: Points, region: Gaussian): void;
}

/** What a factor needs to know besides its reading. */
export interface Scan {
  variables: Variables;
  step: number;
  /** Counts from 0 in each step. Readings with a nuisance variable of their own, such as each ping's, have a scan of their own. */
  index: number;
  stepSeconds: number;
  /** How many the network has. */
  sensors: number;
  /** The track's, where it is no variable. */
  velocity?: Gaussian;
  /** Of the calibration's level. All readings share that error, so it is no one sensor's noise. */
  levelVariance?: number;
  /** Some sensor has had a reading of late, so the target is sending. */
  isSending?: boolean;
  /** A search takes samples of earlier steps too, so that sensors may take turns. */
  isSearch?: boolean;
}

/** A factor that only votes. */
export function voteOf(votes: Partial<Tally>): Factor {
  return { siteOver: () => votes };
}
