// A short cut for a driver that holds every sensor: see memory/averaging.ts. Any other takes this for an ordinary round.

import type { MonomialBasis } from '../math/polynomial.js';
import type { Inbox, Round } from './exchange.js';

export type Anchoring = Pick<MonomialBasis, 'dimensions' | 'shift' | 'shifting'>;

/** The first of so many `rounds` of plain averaging. A driver may do them all at once, in place in `values`. */
export interface AveragingRound extends Round {
  rounds: number;
  /** `values` ends in the sender's origin, and this shifts the rest to another: see anchored.ts. */
  anchoring: Anchoring | undefined;
}

/** The answer of a driver that did them all. */
export const AVERAGED: Inbox = [];

export function averagingRound(
  { phase, values, accepts }: Round,
  rounds: number,
  anchoring?: Anchoring,
): AveragingRound {
  return { phase, values, accepts, rounds, anchoring };
}

export function isAveraging(round: Round): round is AveragingRound {
  return 'rounds' in round;
}
