import { type Message, SILENCE } from '../consensus/exchange.js';
import type { Roll } from '../consensus/roll-call.js';

/** What a sensor puts on its links in one round. Set-up is step 0, and rounds count from 1. */
export interface Frame extends Message {
  step: number;
  round: number;
  phase: string;
  /** The neighbours that get the values, if not all. The rest get the frame bare, so as not to wait. It is not sent. */
  to?: readonly number[];
  roll?: Roll;
  /** The step that a sensor has called the network to. It depends on readings, so it counts as a real. */
  call?: number;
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
    records: undefined,
    to: undefined,
    roll: undefined,
    call: undefined,
    asks: undefined,
    track: undefined,
  };
}

export function bare(frame: Frame): Frame {
  return { ...frame, values: SILENCE, records: undefined };
}

/** Stands for the frame of a neighbour that is alive but has no more rounds in this step. */
export const FINISHED = emptyFrame();

/** The ledger's names for traffic that is no filter's. */
export const REJOIN_PHASE = 'rejoin';
export const LIVENESS_PHASE = 'liveness';
