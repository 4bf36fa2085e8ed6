import type { Part } from '../core/consensus/exchange.js';
import { PLACE_NUMBERS } from '../core/consensus/place.js';
import type { Briefing, SharedSettings } from '../core/peer/briefing.js';
import { LIVENESS_PHASE, type Note, REJOIN_PHASE, type Ready, TREE_PHASE } from '../core/peer/messages.js';
import { precisionAt } from '../core/peer/precision.js';
import { encodeNote, frameBytes, framedBytes } from './codec.js';
import { airSecondsOf, packetsOf, RADIOS, type Radio } from './radios.js';
import { scalesIn } from './reals.js';

export interface Traffic {
  /** The paper's count: a broadcast counts once. */
  reals: number;
  /** Counted once for each neighbour that they were sent to. */
  linkReals: number;
  messages: number;
  /** With WebSocket framing. */
  bytes: number;
  /** Messages that reached this sensor. */
  delivered: number;
  /** On the scenario's radio, where a frame is sent once for all who are to hear it. */
  packets: number;
  airSeconds: number;
}

export interface PhaseTraffic extends Traffic {
  phase: string;
}

export function noTraffic(): Traffic {
  return { reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0, packets: 0, airSeconds: 0 };
}

export function addTraffic(into: Traffic, more: Traffic, factor = 1): Traffic {
  into.reals += factor * more.reals;
  into.linkReals += factor * more.linkReals;
  into.messages += factor * more.messages;
  into.bytes += factor * more.bytes;
  into.delivered += factor * more.delivered;
  into.packets += factor * more.packets;
  into.airSeconds += factor * more.airSeconds;
  return into;
}

/** On the link with one neighbour: what was sent to it, and how many of its own frames were lost. */
export interface LinkTraffic {
  neighbour: number;
  reals: number;
  messages: number;
  bytes: number;
  lost: number;
}

/** One sensor's traffic in one step. */
export interface Counts {
  traffic: PhaseTraffic[];
  /** The first and the last of each stretch of rounds in which it sent, or was listened to. */
  rounds: Array<[number, number]>;
  links?: LinkTraffic[];
}

const NO_PARTS: readonly Part[] = [];
let latestCost = { radio: undefined as Radio | undefined, size: 0, packets: 0, airSeconds: 0 };

/** Frames mostly come in long runs of one size. */
function costOf(radio: Radio, size: number): Pick<Traffic, 'packets' | 'airSeconds'> {
  if (latestCost.size !== size || latestCost.radio !== radio)
    latestCost = { radio, size, packets: packetsOf(radio, size), airSeconds: airSecondsOf(radio, size) };
  return latestCost;
}

/** Both drivers count here and nowhere else. */
export class Tally {
  private rows: PhaseTraffic[] = [];
  private latest: PhaseTraffic | undefined;
  private rounds: Counts['rounds'] = [];
  /** By the neighbour's place. */
  private links: LinkTraffic[] = [];
  private readonly wire: Pick<SharedSettings, 'precision' | 'radio'>;
  private readonly radio: Radio;

  constructor(
    private readonly briefing: Pick<Briefing, 'index' | 'neighbours'> & { shared: Tally['wire'] },
    /** A study has no use for that. */
    private readonly countsLinks = false,
  ) {
    this.wire = briefing.shared;
    this.radio = RADIOS[this.wire.radio];
  }

  /** A frame, and each of its copies, left for the neighbours in these `places`. So did one like it in each of so many `rounds`. */
  sent({ frame, unaddressed }: Ready, places: readonly number[], rounds = 1): void {
    const links = places.length;
    if (links > 0 || unaddressed?.length) this.took(frame.round, frame.round + rounds - 1);
    if (links === 0) return;
    const { track } = frame;
    const copies = rounds * (frame.copies ?? 1);
    // Where a sensor is in the tree is news of who is alive, but in set-up every number counts.
    const precision = precisionAt(frame.step, this.wire.precision);
    const reals =
      frame.values.length +
      scalesIn(frame, precision) +
      (frame.call ? 1 : 0) +
      (frame.place && frame.step === 0 ? PLACE_NUMBERS : 0);
    const row = this.row(frame.phase);
    let all = this.addReals(frame.phase, copies * reals, links);
    for (const part of frame.parts ?? NO_PARTS)
      all += this.addReals(
        part.phase,
        copies * (part.values.length + scalesIn(part, precision) + (part.call ? 1 : 0)),
        links,
      );
    if (track) all += this.addReals(REJOIN_PHASE, copies * track.length, links);
    this.addBytes(row, frameBytes(frame, this.wire.precision), copies, places, all);
  }

  sentNote(note: Note, places: readonly number[]): void {
    if (places.length === 0) return;
    const { copies = 1, track } = note;
    const row = this.row(TREE_PHASE);
    const reals = this.addReals(REJOIN_PHASE, copies * (track?.length ?? 0), places.length);
    this.addBytes(row, encodeNote(note, this.wire.precision).length, copies, places, reals);
  }

  /** So many copies of a message of this `size` left, with so many `reals` in them all. */
  private addBytes(row: Traffic, size: number, copies: number, places: readonly number[], reals: number): void {
    const { index, neighbours } = this.briefing;
    const { airSeconds, packets } = costOf(this.radio, size);
    row.messages += copies * places.length;
    row.packets += copies * packets;
    // In whole nanoseconds, so that the order of adding changes no digit.
    row.airSeconds = Math.round(1e9 * (row.airSeconds + copies * airSeconds)) / 1e9;
    for (let i = 0; i < places.length; i++) {
      // Of two neighbours, the first dials.
      const bytes = copies * framedBytes(size, index < neighbours[places[i]]);
      row.bytes += bytes;
      if (!this.countsLinks) continue;
      const link = this.link(places[i]);
      link.reals += reals;
      link.messages += copies;
      link.bytes += bytes;
    }
  }

  lost(place: number, copies: number): void {
    if (copies > 0 && this.countsLinks) this.link(place).lost += copies;
  }

  /** A message of the link itself, such as a ping, left. A radio has timers in place of these. */
  signalled(bytes: number): void {
    const row = this.row(LIVENESS_PHASE);
    row.messages++;
    row.bytes += bytes;
  }

  received(phase: string, messages: number): void {
    if (messages > 0) this.row(phase).delivered += messages;
  }

  private addReals(phase: string, reals: number, links: number): number {
    if (reals === 0) return 0;
    const row = this.row(phase);
    row.reals += reals;
    row.linkReals += links * reals;
    return reals;
  }

  private took(first: number, last: number): void {
    const stretch = this.rounds.at(-1);
    if (stretch?.[1] === first - 1) stretch[1] = last;
    else this.rounds.push([first, last]);
  }

  private link(place: number): LinkTraffic {
    this.links[place] ??= { neighbour: this.briefing.neighbours[place], reals: 0, messages: 0, bytes: 0, lost: 0 };
    return this.links[place];
  }

  private row(phase: string): PhaseTraffic {
    if (this.latest?.phase === phase) return this.latest;
    this.latest = this.rows.find((row) => row.phase === phase);
    if (!this.latest) {
      this.latest = { phase, reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0, packets: 0, airSeconds: 0 };
      this.rows.push(this.latest);
    }
    return this.latest;
  }

  /** Hands over what has been counted, and starts again. */
  take(): Counts {
    const counts = {
      traffic: this.rows,
      rounds: this.rounds,
      links: this.countsLinks ? this.links.filter(Boolean) : undefined,
    };
    this.rows = [];
    this.rounds = [];
    if (this.countsLinks) this.links = [];
    this.latest = undefined;
    return counts;
  }
}

/** How many rounds a step took from end to end. Those that every sensor sat out take no time. */
export function roundsOf(reports: ReadonlyArray<Pick<Counts, 'rounds'> | undefined>): number {
  const stretches: Counts['rounds'] = [];
  for (const report of reports) {
    for (const stretch of report?.rounds ?? []) {
      // Most sensors have the same.
      const before = stretches.at(-1);
      if (before?.[0] !== stretch[0] || before[1] !== stretch[1]) stretches.push(stretch);
    }
  }
  let [count, reached] = [0, 0];
  for (const [first, last] of stretches.sort((a, b) => a[0] - b[0])) {
    count += Math.max(0, last - Math.max(reached, first - 1));
    reached = Math.max(reached, last);
  }
  return count;
}
