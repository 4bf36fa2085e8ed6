// What one sensor says to its neighbours. `wire/codec.ts` turns these into bytes.

import { type Message, SILENCE } from '../consensus/exchange.js';
import type { Place } from '../consensus/place.js';
import type { Roll } from '../consensus/roll-call.js';

/** What any message between filters may carry. */
interface Envelope {
  /** Set-up is step 0. */
  step: number;
  /** How many times it is sent, if more than once. */
  copies?: number;
  /** The sender has restarted, and asks for `track`. */
  asks?: boolean;
  /** The answer: the sender's degree, then its latest state if it has one. These are reals too. */
  track?: Float64Array;
}

/** What a sensor says in one round. Rounds count from 1. */
export interface Frame extends Envelope, Message {
  kind: 'frame';
  round: number;
  phase: string;
  roll?: Roll;
  /** The step that a sensor has called the network to. It depends on readings, so it counts as a real. */
  call?: number;
}

/** A sensor's place in the tree, told between two steps. Nobody waits for it, and it is read when the next step begins. */
export interface Note extends Envelope {
  kind: 'note';
  place: Place;
  /** The sender asks for a note in return. */
  probes?: boolean;
}

/** What a driver is to do next for a sensor: send a frame, and wait. Neighbours go by their places in its inbox. */
export interface Ready {
  frame: Frame;
  /** Whom to send it to, and whose frames to wait for. By default all. */
  to?: readonly number[];
  from?: readonly number[];
  /** Those that wait for it in vain. Over sockets they are told so, which stands in for a radio's timer. */
  unaddressed?: readonly number[];
}

export interface AddressedNote {
  note: Note;
  to: readonly number[];
}

/** It has every field, so that all frames have one shape in the engine. */
export function emptyFrame(): Frame {
  return {
    kind: 'frame',
    step: -1,
    round: -1,
    phase: '',
    values: SILENCE,
    runs: undefined,
    records: undefined,
    zeros: undefined,
    indices: undefined,
    parts: undefined,
    place: undefined,
    copies: undefined,
    roll: undefined,
    call: undefined,
    asks: undefined,
    track: undefined,
  };
}

export function emptyReady(): Ready {
  return { frame: emptyFrame(), to: undefined, from: undefined, unaddressed: undefined };
}

/** Stands for the frame of a neighbour that is alive, but sends us none in this round. */
export const UNSENT = emptyFrame();

/** A tag's name is cut to this where it is read. */
export const MOST_TAG_LENGTH = 100;

/** The ledger's names for traffic that is no filter's. */
export const TREE_PHASE = 'tree';
export const REJOIN_PHASE = 'rejoin';
export const LIVENESS_PHASE = 'liveness';
