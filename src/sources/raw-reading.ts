/** One reading, as a row gives it. */
export interface RawReading {
  /** NaN in a stream that has no times. */
  time: number;
  sensor: number;
  /** Empty if the readings name no tags. */
  target: string;
  /** A time difference is followed by its reference's index, and an `Arrival` by its `pingKey`. */
  values: number[];
  line: number;
  /** Its time is only when it came. Those of one batch are alike, so it repeats no other. */
  isStamped?: boolean;
  /** It lay unread for an unknown time. */
  hasWaited?: boolean;
  /** Of an arrival, once it is known. */
  ping?: Ping;
}

export interface Ping {
  /** Counts the pings from 0. */
  number: number;
  /** The arrival that came first in the input. Its time decides the ping's step. */
  opening: RawReading;
  step?: number;
  /** The span of its arrivals, in seconds from that one. */
  earliest: number;
  latest: number;
}
