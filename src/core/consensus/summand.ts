import type { Vector } from '../math/matrix.js';
import type { Anchoring } from './averaging-round.js';
import { type Exchange, type Round, SILENCE } from './exchange.js';

/** A place, and how values change when they are taken relative to another. */
export interface Anchor {
  place: Vector;
  anchoring: Anchoring;
}

/** A vector to be summed over the network. Every sensor gives one of the same length. */
export interface Summand {
  phase: string;
  values: Float64Array;
  /** Shorter lengths, in rising order, at which a message may stop if only zeros follow. 0 allows silence. */
  shortLengths?: readonly number[];
  /** So many values in turn are of one kind, and so of one size. Where kinds are mixed, `kinds` gives each value's. */
  runs?: readonly number[];
  kinds?: readonly number[];
  /** How much a unit of each value matters, and how many values a message may hold. With both, it holds those that matter most. */
  importance?: Float64Array;
  keep?: number;
  /** A place that is near the answer, relative to which the values are small. */
  centre?: Anchor;
  /** The values, and so the sum, are relative to this place, which each sensor chooses for itself. */
  origin?: Anchor;
  /**
   * Added to the sum once. Sensors hold nearly the same one, and would hold just the same if sums were exact. Where they
   * are not, it is averaged along with `values` from the second round on, or on a tree the root's is sent down in the
   * total. Either pulls the sensors back together.
   */
  common?: Float64Array;
  /** A method that averages shows this its running sum after each round but the last. */
  onRound?(runningSum: Float64Array): void;
}

/**
 * Adds up a vector over the network. The result holds until the next sum of that phase. `effort` asks for that many
 * times the usual rounds, where more would help.
 */
export type Sum = (summand: Summand, effort: number) => Exchange<Float64Array>;

/** Makes the rounds of one sum. */
export function roundMaker({ phase, values, shortLengths, runs }: Summand): (values: Float64Array) => Round {
  const full = values.length;
  const accepts: Round['accepts'] = ({ values: { length } }) => length === full || !!shortLengths?.includes(length);
  return (current) => ({ phase, values: shortLengths ? shortened(current, shortLengths) : current, runs, accepts });
}

function shortened(values: Float64Array, lengths: readonly number[]): Float64Array {
  let used = values.length;
  while (used > 0 && values[used - 1] === 0) used--;
  if (used === 0 && lengths[0] === 0) return SILENCE;
  for (const length of lengths) if (length >= used) return values.slice(0, length);
  return values;
}

/** into += weight · values. A short message counts as padded with zeros. */
export function addScaled(into: Float64Array, values: Float64Array, weight: number): void {
  for (let i = 0; i < values.length; i++) into[i] += weight * values[i];
}

export function scaleInto(into: Float64Array, values: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] = factor * values[i];
  return into;
}

/** Completes a sum that was exact, and so had no need to send the common part. */
export function withCommon(sum: Float64Array, { common }: Summand): Float64Array {
  if (common) addScaled(sum, common, 1);
  return sum;
}
