import { type Exchange, type Inbox, type Message, type Round, SILENCE } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';

/** Lists of reals, by the index of the sensor that they came from. */
export type Records = Map<number, Float64Array>;

export interface Relay {
  phase: string;
  /** The whole network's size, which bounds an origin. */
  sensorCount: number;
  /** Whether a record has the right shape. */
  fits?(record: Float64Array): boolean;
}

/** After a missing message, a record can still arrive by a longer way for this many quiet rounds. */
const PATIENCE_ROUNDS = 3;

/** Every sensor passes every record on once, and ends up with all that reached it. */
export function* flood(relay: Relay, around: Neighbourhood, own: Float64Array): Exchange<Records> {
  const known: Records = new Map([[around.index, own]]);
  let fresh: Records = new Map(known);
  // A neighbour that has passed on every record has no more to say, and needs to hear no more.
  const passed = around.neighbours.map(() => 0);
  // News from n hops away arrives in round n, so a round with none means that there is no more.
  for (let quiet = 0; quiet < (around.troubled ? PATIENCE_ROUNDS : 1); quiet = fresh.size > 0 ? 0 : quiet + 1) {
    const isLast = known.size === relay.sensorCount;
    const open = [...passed.keys()].filter((n) => passed[n] < relay.sensorCount);
    const inbox = yield { to: open, from: open, ...relayRound(relay, fresh) };
    if (isLast) break;
    for (const n of open) passed[n] += (inbox[n]?.records?.length ?? 0) / 2;
    fresh = collect(inbox, known);
  }
  return known;
}

export function relayRound(relay: Relay, records: Records): Round {
  const header: number[] = [];
  let length = 0;
  for (const [origin, record] of records) {
    header.push(origin, record.length);
    length += record.length;
  }
  const values = length > 0 ? new Float64Array(length) : SILENCE;
  let next = 0;
  for (const record of records.values()) {
    values.set(record, next);
    next += record.length;
  }
  return { phase: relay.phase, values, records: header, accepts: (message) => wellFormed(relay, message) };
}

/** Adds the inbox's new records to `known`, and returns them. */
export function collect(inbox: Inbox, known: Records): Records {
  const fresh: Records = new Map();
  for (const message of inbox) {
    if (!message?.records) continue;
    const { records, values } = message;
    for (let i = 0, start = 0; i < records.length; start += records[i + 1], i += 2) {
      if (known.has(records[i])) continue;
      const record = values.slice(start, start + records[i + 1]);
      known.set(records[i], record);
      fresh.set(records[i], record);
    }
  }
  return fresh;
}

function wellFormed(relay: Relay, { records = [], values }: Message): boolean {
  let start = 0;
  for (let i = 0; i < records.length; start += records[i + 1], i += 2) {
    if (records[i] >= relay.sensorCount || relay.fits?.(values.subarray(start, start + records[i + 1])) === false)
      return false;
  }
  return start === values.length;
}
