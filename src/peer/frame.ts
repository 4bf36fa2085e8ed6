import { type Message, SILENCE } from '../consensus/exchange.js';
import type { Roll } from '../consensus/roll-call.js';

/**
 * What a sensor puts on its links in one round. Set-up is step 0, and rounds count from 1. A frame of round 0 is a note:
 * nobody waits for it, and it is read when the next step begins.
 */
export interface Frame extends Message {
  step: number;
  round: number;
  phase: string;
  /** The neighbours that it goes to, and those that the sender waits for, if not all. Neither is sent. */
  to?: readonly number[];
  from?: readonly number[];
  /** Those that wait for it in vain. Over sockets they are told so, which stands in for a radio's timer. */
  unaddressed?: readonly number[];
  /** How many times it is sent, if more than once. */
  copies?: number;
  roll?: Roll;
  /** The step that a sensor has called the network to. It depends on readings, so it counts as a real. */
  call?: number;
  /** The sender asks for a note of the receiver's `place`. */
  probes?: boolean;
  /** The sender has restarted and asks for `track`. */
  asks?: boolean;
  /** The answer: the sender's degree, then its latest state if it has one. These are reals too. */
  track?: Float64Array;
}

export function emptyFrame(): Frame {
  return {
    step: -1,
    round: -1,
    phase: '',
    values: SILENCE,
    runs: undefined,
    records: undefined,
    parts: undefined,
    place: undefined,
    to: undefined,
    from: undefined,
    unaddressed: undefined,
    copies: undefined,
    roll: undefined,
    call: undefined,
    probes: undefined,
    asks: undefined,
    track: undefined,
  };
}

/** Stands for the frame of a neighbour that is alive, but sends us none in this round. */
export const UNSENT = emptyFrame();

/** The ledger's names for traffic that is no filter's. */
export const TREE_PHASE = 'tree';
export const REJOIN_PHASE = 'rejoin';
export const LIVENESS_PHASE = 'liveness';
