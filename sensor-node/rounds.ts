import type { Logger } from 'pino';
import { NOBODY } from '../src/core/consensus/exchange.js';
import { clamp } from '../src/core/math/recent.js';
import type { Observation } from '../src/core/models/measurement.js';
import { type AddressedNote, type Frame, type Ready, UNSENT } from '../src/core/peer/messages.js';
import type { Peer } from '../src/core/peer/peer.js';
import { logRound, logStep } from '../src/results/store/logs/writer.js';
import { encodeFrame, encodeNote } from '../src/wire/codec.js';
import type { Assignment } from '../src/wire/control.js';
import { type Arrivals, arrivalsOver } from '../src/wire/faults.js';
import { type StepReport, stepReport } from '../src/wire/report.js';
import type { Link } from './link.js';
import type { Neighbours } from './neighbours.js';

/** A neighbour that answers pings may be waiting out a dead one itself. It gets this many timeouts to send its frame. */
const STALL_TIMEOUTS = 5;
/** How long a frame is waited for before the neighbour is asked whether one is coming, and the same once one did not. */
const POLL_MS = 400;
const WARY_POLL_MS = 15;
const WARY_STEPS = 10;
/** By the wall clock a frame is waited for about a step, within these bounds. Ticks are counted, so a busy sensor blames no other. */
const PATIENCE_MS = [100, 400] as const;
const TICKS = 8;

/**
 * The driver over sockets: sends each round's frame, waits for those that the round names, and hands them to the filter.
 * What runs for every frame loops by index, since much of a run is over before the engine has optimised it.
 */
export class Rounds {
  private readonly inbox: Array<Frame | undefined>;
  private readonly arrived: Uint8Array;
  private readonly everyone: number[];
  private readonly arrivals: Arrivals;
  private outgoing: Ready | undefined;
  private waryUntil = 0;
  private poller?: NodeJS.Timeout;
  private hasPolled = false;

  constructor(
    private readonly peer: Peer,
    private readonly neighbours: Neighbours,
    private readonly assignment: Assignment,
    private readonly log: Logger,
  ) {
    this.inbox = neighbours.links.map(() => undefined);
    this.arrived = new Uint8Array(this.inbox.length);
    this.everyone = [...this.inbox.keys()];
    const plans = assignment.neighbours.map(({ plan }) => plan);
    this.arrivals = arrivalsOver(plans, neighbours.tally);
  }

  /** Takes one step, and logs it. */
  async runStep(step: number, observation: Observation): Promise<StepReport> {
    const { shared } = this.assignment.briefing;
    await this.runRounds(step, observation);
    const report = stepReport(this.peer, shared.dimensions, this.neighbours.tally.take());
    logStep(this.log, step, observation, report, shared);
    return report;
  }

  private runRounds(step: number, observation: Observation): Promise<void> {
    const { neighbours } = this;
    const timers = [
      this.whenStuck(STALL_TIMEOUTS * (neighbours.timeoutMs + neighbours.delayMs), (link) =>
        link.close('it sends no frame'),
      ),
    ];
    this.pollEvery(step < this.waryUntil ? WARY_POLL_MS : Math.min(POLL_MS, (neighbours.stepMs ?? Infinity) / 3));
    if (neighbours.stepMs) timers.push(this.whenLate(neighbours.stepMs));
    return new Promise<void>((resolve, reject) => {
      this.begin(step, observation);
      // Callbacks and not promises, since this runs for every message.
      neighbours.onFrame = () => {
        try {
          if (!this.advance(step)) return;
          resolve();
        } catch (error) {
          reject(error);
        }
        neighbours.onFrame = () => {};
      };
      neighbours.onFrame();
    }).finally(() => [...timers, this.poller].forEach(clearInterval));
  }

  private begin(step: number, observation: Observation): void {
    const { neighbours, peer } = this;
    neighbours.step = step;
    const notes = neighbours.links.map((link, n) => {
      const note = link?.beginStep(step);
      return note && this.arrivals(n, note) > 0 ? note : undefined;
    });
    const ready = peer.begin(step, observation, notes);
    if (peer.note) this.sendNote(peer.note);
    if (peer.note || notes.some(Boolean)) this.becomeWary(step);
    this.send(ready);
  }

  private pollEvery(ms: number): void {
    clearInterval(this.poller);
    this.poller = this.whenStuck(ms + 4 * this.neighbours.delayMs, (link) => {
      this.hasPolled = true;
      if (this.outgoing) link.poll(this.outgoing.frame);
    });
  }

  private becomeWary(step: number): void {
    if (step >= this.waryUntil) this.pollEvery(WARY_POLL_MS);
    this.waryUntil = step + WARY_STEPS;
  }

  /** Calls `act` on the links that are waited for, once one round has lasted from `ms` to twice that. */
  private whenStuck(ms: number, act: (link: Link) => void): NodeJS.Timeout {
    let seen = -1;
    return setInterval(() => {
      const round = this.outgoing?.frame.round ?? 0;
      if (seen === round) this.awaited().forEach(act);
      seen = round;
    }, ms);
  }

  /** By the wall clock, a round that misses its time counts as lost. */
  private whenLate(stepMs: number): NodeJS.Timeout {
    const { neighbours, peer } = this;
    const patienceMs = clamp(stepMs, ...PATIENCE_MS) + 2 * neighbours.delayMs;
    let [seen, ticks] = [-1, 0];
    return setInterval(() => {
      const { outgoing } = this;
      [seen, ticks] = [outgoing?.frame.round ?? 0, seen === outgoing?.frame.round ? ticks + 1 : 0];
      // Lower in a tree a sensor gives up on a child sooner, and on its parent later, so that the rest is still in time.
      const { tree } = peer;
      const depth = tree?.place.depth ?? 0;
      const share = !tree ? 1 : outgoing?.from?.includes(tree.parent) ? 3 - 1 / (1 + depth) : 0.75 + 1.25 / (1 + depth);
      if (ticks < share * TICKS) return;
      for (const link of this.awaited()) link.lags = true;
      neighbours.onFrame();
    }, patienceMs / TICKS);
  }

  private awaited(): Link[] {
    const { outgoing } = this;
    const { links } = this.neighbours;
    if (!outgoing) return links.filter((link): link is Link => link?.awaitsReceipt === true);
    return (outgoing.from ?? this.everyone).flatMap((n) =>
      links[n]?.inStep && !links[n].ready(outgoing.frame) ? links[n] : [],
    );
  }

  /** Goes through as many rounds as have all their frames. True once the step is over. */
  private advance(step: number): boolean {
    const { links, tally } = this.neighbours;
    while (this.outgoing) {
      const ready = this.outgoing;
      const { frame, from = this.everyone } = ready;
      if (!this.hasAll(from, frame)) return false;
      if (ready.from) this.inbox.fill(UNSENT);
      let delivered = 0;
      for (let i = 0; i < from.length; i++) delivered += this.receive(from[i], frame);
      tally.received(frame.phase, delivered);
      this.send(this.peer.advance(this.inbox, this.arrived));
      const traced = this.peer.recorder?.round;
      if (traced) logRound(this.log, this.assignment.briefing, traced, delivered);
    }
    for (const link of links) if (link?.inStep) link.endStep(step);
    return !links.some((link) => link?.awaitsReceipt);
  }

  private hasAll(from: readonly number[], turn: Frame): boolean {
    for (let i = 0; i < from.length; i++) {
      const link = this.neighbours.links[from[i]];
      if (link?.inStep && !link.ready(turn)) return false;
    }
    return true;
  }

  /** Puts a neighbour's frame in the inbox, and gives the number of its copies that arrived. */
  private receive(place: number, turn: Frame): number {
    const link = this.neighbours.links[place];
    // Its answer will tell when it has caught up.
    if (link?.lags) link.poll(turn);
    const frame = link?.inStep ? link.take(turn) : undefined;
    this.inbox[place] = link?.inStep && !frame && !link.lags ? UNSENT : undefined;
    // A silence that is allowed comes with a mark. One that had to be asked about will not be the last.
    if (link && !frame && (this.hasPolled || !this.peer.expectsSilence)) this.becomeWary(turn.step);
    if (!link || !frame) return 0;
    if (!this.peer.accepts(frame)) {
      link.close(`a bad frame: ${frame.values.length} values are the wrong length for phase ${frame.phase}`);
      return 0;
    }
    // A planned loss is a frame that was really sent, and that the filter is never shown.
    this.arrived[place] = this.arrivals(place, frame);
    if (this.arrived[place] > 0) this.inbox[place] = frame;
    return this.arrived[place];
  }

  private send(ready: Ready | undefined): void {
    this.outgoing = ready;
    this.hasPolled = false;
    if (!ready) return;
    const { frame, to = this.everyone, unaddressed = NOBODY } = ready;
    const { links, precision, tally } = this.neighbours;
    tally.sent(ready, to.length > 0 ? this.transmit(encodeFrame(frame, precision), frame.copies, to) : to);
    const turn = { step: frame.step, round: frame.round };
    for (let n = 0; n < links.length; n++) if (links[n]?.inStep) links[n]?.pass(turn);
    for (const n of unaddressed) if (links[n]?.inStep && !ready.to?.includes(n)) links[n].tell();
  }

  private sendNote({ note, to }: AddressedNote): void {
    const { links, precision, stepMs, tally } = this.neighbours;
    const places = this.transmit(encodeNote(note, precision), note.copies, to);
    tally.sentNote(note, places);
    if (!stepMs) for (const place of places) links[place]?.expectReceipt(note.step);
  }

  /** Gives the places of the links that it left on. */
  private transmit(payload: Buffer, copies: number | undefined, to: readonly number[]): number[] {
    const { links } = this.neighbours;
    const places: number[] = [];
    for (let i = 0; i < to.length; i++) {
      const link = links[to[i]];
      if (link?.inStep && link.send(payload, copies)) places.push(to[i]);
    }
    return places;
  }
}
