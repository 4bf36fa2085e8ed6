import type { Observation } from '../../core/models/measurement.js';
import type { Briefing } from '../../core/peer/briefing.js';
import { type AddressedNote, type Frame, type Note, type Ready, UNSENT } from '../../core/peer/messages.js';
import type { Peer } from '../../core/peer/peer.js';
import { type Arrivals, arrivalsOver, type LinkPlan } from '../../wire/faults.js';
import { Tally } from '../../wire/tally.js';

/** A sensor in memory, and what is on its links in the present round. */
export class Station {
  /** Nothing while it has crashed. */
  peer: Peer | undefined;
  readonly index: number;
  readonly tally: Tally;
  readonly inbox: Array<Frame | undefined>;
  readonly arrived: Uint8Array;
  /** The notes that it will read when the next step begins. */
  private readonly notes: Array<Note | undefined>;
  /** The places of all its neighbours. */
  private readonly everyone: number[];
  /** Its links' losses start afresh when it does. Until then it hears nothing. */
  private arrivals: Arrivals = () => 0;
  neighbours: Station[] = [];
  /** Its own place in each neighbour's inbox. */
  places: number[] = [];
  outgoing: Ready | undefined;
  next: Ready | undefined;
  /** Of its neighbours, in this step. */
  private isAnyDown = false;

  constructor(
    briefing: Briefing,
    private readonly plans: readonly LinkPlan[],
    countsLinks = false,
  ) {
    this.index = briefing.index;
    this.tally = new Tally(briefing, countsLinks);
    this.inbox = plans.map(() => undefined);
    this.notes = plans.map(() => undefined);
    this.arrived = new Uint8Array(plans.length);
    this.everyone = [...plans.keys()];
  }

  start(peer: Peer): void {
    this.peer = peer;
    this.arrivals = arrivalsOver(this.plans, this.tally);
  }

  begin(step: number, observation: Observation): void {
    const { neighbours, notes, peer } = this;
    this.isAnyDown = neighbours.some((other) => !other.peer);
    // Only the sensors of a tree have notes.
    for (let n = 0; peer?.tree && n < notes.length; n++) {
      const note = notes[n];
      if (note && !(neighbours[n].peer && this.arrivals(n, note) > 0)) notes[n] = undefined;
    }
    this.next = peer?.begin(step, observation, notes);
    if (!peer || peer.tree) notes.fill(undefined);
  }

  /** Counts what it sends in this round, and fills its inbox. Returns how many frames reached it. */
  exchange(): number {
    const { arrived, neighbours, inbox, places } = this;
    const outgoing = this.outgoing as Ready;
    const { from } = outgoing;
    this.tally.sent(outgoing, this.live(outgoing.to));
    if (from) inbox.fill(UNSENT);
    let delivered = 0;
    for (let i = 0; i < (from ?? neighbours).length; i++) {
      const n = from ? from[i] : i;
      const heard = neighbours[n].outgoing;
      if (!heard || heard.to?.includes(places[n]) === false) {
        inbox[n] = neighbours[n].peer && UNSENT;
        continue;
      }
      arrived[n] = this.arrivals(n, heard.frame);
      inbox[n] = arrived[n] > 0 ? heard.frame : undefined;
      delivered += arrived[n];
    }
    this.tally.received(outgoing.frame.phase, delivered);
    return delivered;
  }

  /** What `exchange` comes to when every sensor broadcasts and nothing is lost. */
  exchangePlainly(): number {
    const { inbox, neighbours } = this;
    for (let n = 0; n < neighbours.length; n++) inbox[n] = neighbours[n].outgoing?.frame;
    this.countPlainly(1);
    return neighbours.length;
  }

  /** Counts so many such rounds. */
  countPlainly(rounds: number): void {
    const outgoing = this.outgoing as Ready;
    this.tally.sent(outgoing, this.everyone, rounds);
    this.tally.received(outgoing.frame.phase, rounds * this.neighbours.length);
  }

  post({ note, to }: AddressedNote): void {
    this.tally.sentNote(note, this.live(to));
    for (const n of to) {
      const other = this.neighbours[n];
      if (other.peer) other.notes[this.places[n]] = note;
    }
  }

  /** Those of these neighbours, or else of all, that have not crashed. */
  private live(to: readonly number[] = this.everyone): readonly number[] {
    return this.isAnyDown ? to.filter((n) => this.neighbours[n].peer) : to;
  }
}
