import type { Summand } from '../consensus/summand.js';
import type { Cloud } from './draws.js';

/** The functions in which likelihood consensus expands a log-likelihood. All sensors hold the same ones. */
export interface Basis {
  /** The paper's R. */
  readonly size: number;
  /** All the rest is over this cloud, until the next. */
  setCloud(cloud: Cloud): void;
  /** Least squares, to a value at each particle. */
  fit(values: Float64Array, into: Float64Array): Float64Array;
  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array;
  /** A fit in the form in which the sensors add theirs up. */
  toSummand(coefficients: Float64Array): Summand;
  /** Coefficients to evaluate, from that sum. They may differ from it by a constant. */
  fromSum(sum: Float64Array): Float64Array;
}
