// A short cut for a driver that holds every sensor: see runtime/memory/at-once.ts. Any other takes this for an ordinary round.

import type { Vector } from '../math/matrix.js';
import type { MonomialBasis } from '../math/polynomial.js';
import type { Inbox, Round } from './exchange.js';

/** How summed values depend on the origin that they are relative to. Only polynomials can be averaged at once. */
export interface Anchoring extends Partial<Pick<MonomialBasis, 'shifting'>> {
  dimensions: number;
  /** It is of so many values. Any that follow in a message do not depend on the origin. */
  size: number;
  /** In place, to an origin that is `offset` from the present one. */
  shift(values: Float64Array, offset: Vector): unknown;
}

/** The first of so many `rounds` of plain averaging. A driver may do them all at once, in place in `values`. */
export interface AveragingRound extends Round {
  rounds: number;
  /** Of each neighbour. They may change only once a message has gone missing. */
  weights: Float64Array;
  /** It takes what the sensor held before the last round. */
  previous: Float64Array;
  /** `values` ends in the sender's origin, and this shifts the rest to another: see anchored.ts. */
  anchoring: Anchoring | undefined;
}

/** The answer of a driver that did them all. */
export const AVERAGED: Inbox = [];

export function averagingRound(
  { phase, values, runs, accepts }: Round,
  { rounds, weights, previous }: Pick<AveragingRound, 'rounds' | 'weights' | 'previous'>,
  anchoring?: Anchoring,
): AveragingRound {
  return { phase, values, runs, accepts, rounds, weights, previous, anchoring };
}

export function isAveraging(round: Round): round is AveragingRound {
  return 'rounds' in round;
}
