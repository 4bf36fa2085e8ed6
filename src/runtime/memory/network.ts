import type { Observation } from '../../core/models/measurement.js';
import { Peer } from '../../core/peer/peer.js';
import { Recorder, type RoundTrace, type Trace } from '../../core/peer/recorder.js';
import { withLinks } from '../../scenario/plan/links.js';
import type { Plan } from '../../scenario/plan/plan.js';
import { hasFaults, within } from '../../wire/faults.js';
import { type StepReport, stepReport } from '../../wire/report.js';
import type { Driver } from '../driver.js';
import { checkPhaseOrder } from '../phase-order.js';
import { AveragingAtOnce } from './at-once.js';
import { Station } from './station.js';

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
  private readonly atOnce: AveragingAtOnce;
  private readonly hasFaults: boolean;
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
    this.atOnce = new AveragingAtOnce(this.stations, this.hasFaults);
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
    for (const station of stations) station.begin(step, observations[station.index]);
    for (const station of stations) if (station.peer?.note) station.post(station.peer.note);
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
    let allBroadcast = due.length === this.stations.length;
    for (const station of due) {
      station.outgoing = station.next;
      if (station.next?.to || station.next?.from) allBroadcast = false;
    }
    if (allBroadcast && this.atOnce.run()) return;
    for (const station of due) {
      const delivered = allBroadcast && !this.hasFaults ? station.exchangePlainly() : station.exchange();
      station.next = station.peer?.advance(station.inbox, station.arrived);
      const traced = station.peer?.recorder?.round;
      if (traced) this.keeping.onRound?.(station.index, traced, delivered);
    }
  }
}
