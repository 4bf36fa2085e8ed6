import type { AveragingRound } from '../../core/consensus/averaging-round.js';
import type { Observation } from '../../core/models/measurement.js';
import type { Briefing } from '../../core/peer/briefing.js';
import { type AddressedNote, type Frame, type Note, type Ready, UNSENT } from '../../core/peer/messages.js';
import { Peer } from '../../core/peer/peer.js';
import { Recorder, type RoundTrace, type Trace } from '../../core/peer/recorder.js';
import { withLinks } from '../../scenario/plan/links.js';
import type { Plan } from '../../scenario/plan/plan.js';
import { type Arrivals, arrivalsOver, hasFaults, type LinkPlan, within } from '../../wire/faults.js';
import { type StepReport, stepReport } from '../../wire/report.js';
import { Tally } from '../../wire/tally.js';
import type { Driver } from '../driver.js';
import { checkPhaseOrder } from '../phase-order.js';
import { FlatAveraging } from './averaging.js';

/** Up to here a round's number takes one byte, so all frames of a sum have one size. */
const ONE_BYTE_ROUNDS = 128;

/** A sensor in memory, and what is on its links in the present round. */
class Station {
  /** Nothing while it has crashed. */
  peer: Peer | undefined;
  readonly index: number;
  readonly tally: Tally;
  readonly inbox: Array<Frame | undefined>;
  readonly arrived: Uint8Array;
  /** The notes that it will read when the next step begins. */
  readonly notes: Array<Note | undefined>;
  /** The places of all its neighbours. */
  readonly everyone: number[];
  /** Its links' losses start afresh when it does. Until then it hears nothing. */
  arrivals: Arrivals = () => 0;
  neighbours: Station[] = [];
  /** Its own place in each neighbour's inbox. */
  places: number[] = [];
  outgoing: Ready | undefined;
  next: Ready | undefined;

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

  /** Only the sensors of a tree have notes. */
  begin(step: number, observation: Observation): void {
    const { neighbours, notes, peer } = this;
    for (let n = 0; peer?.tree && n < notes.length; n++) {
      const note = notes[n];
      if (note && !(neighbours[n].peer && this.arrivals(n, note) > 0)) notes[n] = undefined;
    }
    this.next = peer?.begin(step, observation, notes);
    if (!peer || peer.tree) notes.fill(undefined);
  }
}

/** What is kept of a run besides its estimates and its traffic. By default nothing is. */
export interface Keeping {
  /** Each sensor reports its sums, and traces these steps. */
  trace?: Trace;
  onRound?(sensor: number, round: RoundTrace, delivered: number): void;
  countsLinks?: boolean;
}

export function inMemory(plan: Plan, keeping?: Keeping): Driver {
  const network = new MemoryNetwork(plan, keeping);
  return { step: ({ step, observations }) => ({ reports: network.step(step, observations) }) };
}

/** All sensors in one loop, with the same rounds, faults and counts as the one over sockets. */
export class MemoryNetwork {
  private readonly stations: Station[];
  private averaging: FlatAveraging | undefined;
  private readonly hasFaults: boolean;
  private isAnyDown = false;
  /** The sensors that wait for each round. */
  private readonly waiting = new Map<number, Station[]>();

  constructor(
    private readonly plan: Plan,
    private readonly keeping: Keeping = {},
  ) {
    const { briefings, faults, modules } = plan;
    this.hasFaults = hasFaults(faults);
    this.stations = briefings.map((briefing, k) => new Station(briefing, faults[k].links, keeping.countsLinks));
    for (const [k, station] of this.stations.entries()) {
      station.start(new Peer(briefings[k], modules, { keeper: plan.keepers?.[k], recorder: this.newRecorder() }));
      station.neighbours = briefings[k].neighbours.map((other) => this.stations[other]);
      station.places = briefings[k].neighbours.map((other) => briefings[other].neighbours.indexOf(k));
    }
  }

  /** Runs one step to its end; step 0 is set-up. A sensor that is down has no report. */
  step(step: number, given: readonly Observation[]): Array<StepReport | undefined> {
    const { briefings, faults, modules } = this.plan;
    const { stations, waiting } = this;
    const observations = withLinks(this.plan.scenario, given);
    for (const station of this.hasFaults ? stations : []) {
      const { index } = station;
      if (within(faults[index].crashes, step)) station.peer = undefined;
      else if (!station.peer)
        station.start(new Peer(briefings[index], modules, { restarted: true, recorder: this.newRecorder() }));
    }
    this.isAnyDown = stations.some(({ peer }) => !peer);
    for (const station of stations) station.begin(step, observations[station.index]);
    for (const station of stations) if (station.peer?.note) this.post(station, station.peer.note);
    this.schedule(stations);
    while (waiting.size > 0) {
      const round = Math.min(...waiting.keys());
      const due = waiting.get(round) ?? [];
      waiting.delete(round);
      this.runRound(due);
      this.schedule(due);
    }
    const reports = stations.map(
      ({ peer, tally }) => peer && stepReport(peer, briefings[0].shared.dimensions, tally.take()),
    );
    checkPhaseOrder(this.plan, step, reports);
    return reports;
  }

  private newRecorder(): Recorder | undefined {
    return this.keeping.trace && new Recorder(this.keeping.trace);
  }

  private schedule(stations: readonly Station[]): void {
    let [round, due]: [number, Station[]] = [-1, []];
    for (const station of stations) {
      station.outgoing = undefined;
      if (!station.next) continue;
      if (station.next.frame.round !== round) {
        round = station.next.frame.round;
        due = this.waiting.get(round) ?? [];
        this.waiting.set(round, due);
      }
      due.push(station);
    }
  }

  private runRound(due: readonly Station[]): void {
    let isPlain = !this.hasFaults && due.length === this.stations.length;
    for (const station of due) {
      station.outgoing = station.next;
      if (station.next?.to || station.next?.from) isPlain = false;
    }
    if (isPlain && this.averageAtOnce()) return;
    for (const station of due) {
      const ready = station.outgoing as Ready;
      const delivered = isPlain ? this.exchangePlainly(station, ready) : this.exchange(station, ready);
      station.tally.received(ready.frame.phase, delivered);
      station.next = station.peer?.advance(station.inbox, station.arrived);
      const traced = station.peer?.recorder?.round;
      if (traced) this.keeping.onRound?.(station.index, traced, delivered);
    }
  }

  /** False unless all sensors are beginning the same plain sum. Its frames are counted, and never built. */
  private averageAtOnce(): boolean {
    const { stations } = this;
    const first = stations[0].peer?.averaging;
    if (!first) return false;
    const { rounds, anchoring } = first;
    const { phase, round, values } = (stations[0].outgoing as Ready).frame;
    const isAlike = ({ outgoing, peer }: Station): boolean =>
      peer?.averaging?.rounds === rounds &&
      outgoing?.frame.phase === phase &&
      outgoing.frame.values.length === values.length;
    if (round + rounds > ONE_BYTE_ROUNDS || !stations.every(isAlike)) return false;
    this.averaging ??= new FlatAveraging(
      stations.map(({ index, peer }) => ({
        index,
        neighbours: this.plan.briefings[index].neighbours,
        weights: ((peer as Peer).averaging as AveragingRound).weights,
      })),
    );
    this.averaging.run(
      stations.map(({ outgoing }) => (outgoing as Ready).frame.values),
      stations.map(({ peer }) => ((peer as Peer).averaging as AveragingRound).previous),
      rounds,
      anchoring,
    );
    for (const station of stations) {
      const { everyone, neighbours, outgoing, tally } = station;
      tally.sent(outgoing as Ready, everyone, rounds);
      tally.received(phase, rounds * neighbours.length);
      station.next = station.peer?.skipAveraging(rounds);
    }
    return true;
  }

  /** What `exchange` comes to when every sensor broadcasts and nothing is lost, as in most rounds of the paper's filter. */
  private exchangePlainly({ everyone, neighbours, inbox, tally }: Station, ready: Ready): number {
    for (let n = 0; n < neighbours.length; n++) inbox[n] = neighbours[n].outgoing?.frame;
    tally.sent(ready, everyone);
    return neighbours.length;
  }

  /** Counts what one sensor sends in this round, and fills its inbox. Returns how many frames reached it. */
  private exchange(station: Station, outgoing: Ready): number {
    const { arrived, neighbours, inbox, places } = station;
    const { from } = outgoing;
    station.tally.sent(outgoing, this.live(station, outgoing.to));
    if (from) inbox.fill(UNSENT);
    let delivered = 0;
    for (let i = 0; i < (from ?? neighbours).length; i++) {
      const n = from ? from[i] : i;
      const heard = neighbours[n].outgoing;
      if (!heard || heard.to?.includes(places[n]) === false) {
        inbox[n] = neighbours[n].peer && UNSENT;
        continue;
      }
      arrived[n] = station.arrivals(n, heard.frame);
      inbox[n] = arrived[n] > 0 ? heard.frame : undefined;
      delivered += arrived[n];
    }
    return delivered;
  }

  private post(station: Station, { note, to }: AddressedNote): void {
    station.tally.sentNote(note, this.live(station, to));
    for (const n of to) {
      const [other, place] = [station.neighbours[n], station.places[n]];
      if (other.peer) other.notes[place] = note;
    }
  }

  /** Those of these neighbours, or else of all, that have not crashed. */
  private live({ everyone, neighbours }: Station, to: readonly number[] = everyone): readonly number[] {
    return this.isAnyDown ? to.filter((n) => neighbours[n].peer) : to;
  }
}
