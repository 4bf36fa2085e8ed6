import type { Place } from './place.js';

/** What a sensor hears from one neighbour in one round. */
export interface Message {
  /** Empty if the neighbour had nothing to say. */
  values: Float64Array;
  /** As short reals, so many values in turn share a scale. The rest share one more. */
  runs?: readonly number[];
  /** For relayed records: the origin and the length of each, in turn. */
  records?: readonly number[];
  /** Where a run of zeros was left out of the values, and how long it is. */
  zeros?: readonly number[];
  /** Which entries of a longer vector the values are. */
  indices?: readonly number[];
  /** With tags, what is said of each, in place of the rest. */
  parts?: readonly Part[];
  /** The sender's place in the spanning tree. */
  place?: Place;
}

/** One tag's share of a message. */
export interface Part extends Pick<Message, 'values' | 'runs' | 'records' | 'zeros'> {
  target: string;
  /** Empty in a part that only tells of a new tag. */
  phase: string;
  /** The steps from this one to the tag's first, and to its last unless it is heard again. */
  startsIn: number;
  endsIn: number;
  call?: number;
}

/** One entry for each neighbour, always in the same order, and `undefined` where nothing arrived. */
export type Inbox<Heard = Message> = ReadonlyArray<Heard | undefined>;

/** What a sensor says in one round. `values` must stay as it is until the sensor has yielded once more. */
export interface Round extends Message {
  /** Its name in the ledger. */
  phase: string;
  /** The neighbours that it sends to, and those that it waits for, by their place in the inbox. By default all. */
  to?: readonly number[];
  from?: readonly number[];
  /** Neighbours that wait for it, and are sent nothing. */
  unaddressed?: readonly number[];
  /** Those that it waits for may have nothing to say, so their silence is no sign of a fault. */
  maySkip?: boolean;
  /** Rounds that it sits out before this one and after it, so that its rounds keep the same numbers as its neighbours'. */
  before?: number;
  after?: number;
  /** How many times it is sent, against loss. By default once. */
  copies?: number;
  /** Whether a neighbour's message, if not empty, has the right shape. */
  accepts(message: Message): boolean;
}

/** A computation that talks to its neighbours, one round at a time, and ends with a T. */
export type Exchange<T> = Generator<Round, T, Inbox>;

export const NOBODY: readonly number[] = [];
export const SILENCE = new Float64Array(0);

/** It says nothing at all. One that has only zeros to say is not silent. */
export function isSilent({ values, records, zeros }: Message): boolean {
  return values.length === 0 && !records?.length && !zeros;
}

/** The same message with other values. A spread would copy a frame's whole header, and that slowly. */
export function withValues({ runs, records, zeros, indices, parts, place }: Message, values: Float64Array): Message {
  return { values, runs, records, zeros, indices, parts, place };
}

export function hasLength(length: number): Round['accepts'] {
  return (message) => message.values.length === length;
}
