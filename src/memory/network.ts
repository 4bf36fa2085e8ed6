import type { Observation } from '../models/measurement.js';
import { bare, FINISHED, type Frame } from '../peer/frame.js';
import { Peer } from '../peer/peer.js';
import { encodeFrame, encodeSkip, framedBytes } from '../wire/codec.js';
import { isLost, type LinkPlan, within } from '../wire/faults.js';
import { type StepReport, stepReport } from '../wire/report.js';
import { Tally } from '../wire/tally.js';
import type { Deployment } from '../world/world.js';

/** A sensor in memory, and what is on its links in the present round. */
class Station {
  /** Nothing while it has crashed. */
  peer: Peer | undefined;
  readonly tally = new Tally();
  readonly inbox: Array<Frame | undefined>;
  neighbours: Station[] = [];
  /** Its own place in each neighbour's inbox. */
  places: number[] = [];
  outgoing: Frame | undefined;
  next: Frame | undefined;
  /** The last round in which it has sent. */
  lastRound = 0;

  constructor(
    readonly index: number,
    readonly plans: readonly LinkPlan[],
  ) {
    this.inbox = plans.map(() => undefined);
  }
}

/** The driver that runs all sensors in one loop, with the same rounds, faults and counts as the one over sockets. */
export class MemoryNetwork {
  private readonly stations: Station[];
  private readonly reliable: boolean;
  private plain = false;

  /** Counting bytes means encoding every frame, which a study has no time for. */
  constructor(
    private readonly deployment: Deployment,
    private readonly countsBytes: boolean,
    private readonly onRound?: (sensor: number, sent: Frame, delivered: number) => void,
  ) {
    const { briefings, faults, modules } = deployment;
    this.reliable = faults.every(({ links }) => links.every(({ loss, cuts }) => loss === 0 && cuts.length === 0));
    this.stations = briefings.map(({ index }) => new Station(index, faults[index].links));
    for (const [k, station] of this.stations.entries()) {
      station.peer = new Peer(briefings[k], modules);
      station.neighbours = briefings[k].neighbours.map((other) => this.stations[other]);
      station.places = briefings[k].neighbours.map((other) => briefings[other].neighbours.indexOf(k));
    }
  }

  /** Runs one step to its end; step 0 is set-up. A sensor that is down has no report. */
  step(step: number, observations: readonly Observation[]): Array<StepReport | undefined> {
    const { briefings, faults, modules, scenario } = this.deployment;
    for (const [k, station] of this.stations.entries()) {
      if (within(faults[k].crashes, step)) station.peer = undefined;
      else station.peer ??= new Peer(briefings[k], modules, true);
      station.next = station.peer?.begin(step, observations[k]);
      station.lastRound = 0;
    }
    for (let round = 1; this.startRound(round); round++) {
      for (const station of this.stations) {
        const frame = station.outgoing;
        if (!frame) continue;
        const delivered = this.plain
          ? this.exchangePlainly(station, frame)
          : this.exchange(station, frame, step, round);
        station.tally.received(frame.phase, delivered);
        this.onRound?.(station.index, frame, delivered);
        station.next = station.peer?.advance(station.inbox);
      }
    }
    return this.stations.map(({ peer, tally }) => peer && stepReport(peer.result, scenario.dimensions, tally.take()));
  }

  /** Puts what each sensor has to say on its links. False if all have finished. */
  private startRound(round: number): boolean {
    let busy = false;
    this.plain = this.reliable && !this.countsBytes;
    for (const station of this.stations) {
      station.outgoing = station.next;
      if (!station.outgoing || station.outgoing.to) this.plain = false;
      if (!station.outgoing) continue;
      station.lastRound = round;
      busy = true;
    }
    return busy;
  }

  /** What `exchange` comes to when every sensor broadcasts and nothing is lost, as in most rounds of a study. */
  private exchangePlainly({ neighbours, inbox, tally }: Station, frame: Frame): number {
    for (let n = 0; n < neighbours.length; n++) inbox[n] = neighbours[n].outgoing;
    tally.sent(frame, neighbours.length, neighbours.length, 0);
    return neighbours.length;
  }

  /** Counts what one sensor sends in this round, and fills its inbox. Returns how many frames reached it. */
  private exchange(station: Station, outgoing: Frame, step: number, round: number): number {
    const { neighbours, inbox, plans, places, tally } = station;
    let links = 0;
    let fullLinks = 0;
    let delivered = 0;
    for (let n = 0; n < neighbours.length; n++) {
      const other = neighbours[n];
      const heard = other.outgoing;
      if (heard) {
        const lost = isLost(plans[n], step, round);
        inbox[n] = lost ? undefined : !heard.to || heard.to.includes(places[n]) ? heard : bare(heard);
        if (!lost) delivered++;
      } else {
        inbox[n] = other.peer && FINISHED;
        // A sensor learns that a neighbour has finished from its answer to one frame too many.
        if (!other.peer || other.lastRound < round - 1) continue;
        other.tally.signalled(this.countsBytes ? framedBytes(encodeSkip(step).length, other.index < station.index) : 0);
      }
      links++;
      if (!outgoing.to || outgoing.to.includes(n)) fullLinks++;
    }
    tally.sent(outgoing, links, fullLinks, this.countsBytes ? this.bytesOf(station, outgoing, round) : 0);
    return delivered;
  }

  private bytesOf(station: Station, frame: Frame, round: number): number {
    const { to } = frame;
    const { precision } = this.deployment.scenario.wire;
    const full = encodeFrame(frame, precision).length;
    const empty = to ? encodeFrame(bare(frame), precision).length : full;
    let bytes = 0;
    for (const [n, other] of station.neighbours.entries()) {
      if (!other.peer || other.lastRound < round - 1) continue;
      bytes += framedBytes(!to || to.includes(n) ? full : empty, station.index < other.index);
    }
    return bytes;
  }
}
