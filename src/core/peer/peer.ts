import { RunError } from '../../errors.js';
import { AVERAGED, type AveragingRound, isAveraging } from '../consensus/averaging-round.js';
import { type Exchange, type Inbox, isSilent, type Round } from '../consensus/exchange.js';
import type { Journal } from '../consensus/messaging.js';
import type { Neighbourhood } from '../consensus/neighbourhood.js';
import type { Network } from '../consensus/network.js';
import type { SpanningTree } from '../consensus/spanning-tree.js';
import { surveyNetwork } from '../consensus/survey.js';
import type { Estimate } from '../estimation/estimate.js';
import type { Memory } from '../estimation/memory.js';
import type { FilterContext, FilterKind } from '../filters/filter.js';
import { withRest } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { contextFor, emptyJournal, filterKindFor, type Modules, networkFor } from './assemble.js';
import type { Briefing } from './briefing.js';
import { type AddressedNote, emptyReady, type Frame, type Note, type Ready, UNSENT } from './messages.js';
import { floatFor, precisionAt, roundFor } from './precision.js';
import type { Recorder } from './recorder.js';
import { isTrackMessage, Rejoin, trackMessage } from './rejoin.js';
import { alone, type Outcome, type Tracker, trackerFor } from './tags.js';

export interface StepResult {
  outcome?: Outcome;
  /** For this sensor's log. */
  warnings: string[];
  /** For the user: the run no longer works as its settings say. */
  notices: string[];
  journal?: Journal;
}

/** Where a sensor finds what it had learned before a restart, and leaves a way to ask for that again. */
export interface Keeper {
  recall(): Memory | undefined;
}

export interface PeerOptions {
  /** It has missed set-up, and learns what it needs from its neighbours. */
  restarted?: boolean;
  keeper?: Keeper;
  /** Without it, sums and rounds leave no record. */
  recorder?: Recorder;
}

/** No step goes on for ever, whatever a user's filter does. */
const MOST_ROUNDS = 1_000_000;

/**
 * One sensor without its input and output. A driver calls `begin`, and then `advance` with what arrived, for as long
 * as they return something to send. Both drivers run this same code, which is why they agree to the last bit.
 */
export class Peer {
  result: StepResult = { warnings: [], notices: [] };
  /** What it has to send as the step begins, besides its rounds. */
  note: AddressedNote | undefined;
  readonly neighbourhood: Neighbourhood;
  readonly tree: SpanningTree | undefined;
  readonly recorder: Recorder | undefined;
  private readonly network: Network;
  private readonly kind: FilterKind;
  private readonly context: FilterContext;
  private readonly rejoin: Rejoin | undefined;
  /** Two in turn, so a frame holds until the one after the next. Fresh ones would keep the garbage collector busy. */
  private readonly readies = [emptyReady(), emptyReady()];
  private readonly saved: Memory | undefined;
  private filter: Tracker | undefined;
  private latest: Estimate | undefined;
  private exchange: Exchange<Outcome> | undefined;
  private said: Round | undefined;
  /** Where links follow the sensors: the neighbours that are in range. */
  private linked: readonly number[] | undefined;
  private step = 0;
  private round = 0;
  private turns = 0;
  private asked = false;

  constructor(
    private readonly briefing: Briefing,
    modules: Modules,
    { restarted, keeper, recorder }: PeerOptions = {},
  ) {
    this.recorder = recorder;
    const notify = (message: string): void => void this.result.notices.push(message);
    const journal = (): Journal => {
      this.result.journal ??= emptyJournal();
      return this.result.journal;
    };
    this.kind = filterKindFor(briefing.shared, modules);
    this.network = networkFor(briefing, modules, this.kind.needs, notify, recorder, journal);
    this.neighbourhood = this.network.neighbourhood;
    this.tree = this.network.consensus.tree;
    this.context = contextFor(
      briefing,
      modules,
      this.network,
      (message) => this.result.warnings.push(message),
      journal,
    );
    this.saved = keeper?.recall();
    for (const [k, offset] of this.saved?.offsets ?? []) this.context.offsets.set(k, offset);
    if (keeper)
      keeper.recall = () =>
        this.filter ? { targets: this.filter.save(), offsets: [...this.context.offsets] } : this.saved;
    if (restarted) {
      this.rejoin = new Rejoin(this.neighbourhood, this.context.prior.mean.length);
      if (!this.tree) this.neighbourhood.rollCall.start();
    } else {
      this.filter = trackerFor(alone(this.kind), this.context, this.saved?.targets);
    }
  }

  /** Starts a step, with the notes that came in the last one. Step 0 is set-up. */
  begin(step: number, observation: Observation, notes: Inbox<Note>): Ready | undefined {
    if (this.rejoin && this.step === 0) this.tree?.joinLate(step);
    this.step = step;
    this.round = this.turns = 0;
    this.said = undefined;
    this.result = { warnings: [], notices: [] };
    this.recorder?.beginStep(step);
    this.network.appointment.beginStep(step);
    this.linked = observation.linked;
    if (this.linked) this.neighbourhood.setLinked(this.linked);
    this.note = this.tree && this.exchangeNotes(step, this.tree, notes);
    this.network.consensus.beginStep?.(step);
    if (step === 0) this.exchange = this.setUp();
    else this.exchange = this.linked ? this.relinkAndTrack(observation) : this.track(observation);
    return this.proceed(this.exchange.next());
  }

  /** Takes a round's frames, and for each how many of its copies arrived. It may blank entries of the inbox. */
  advance(inbox: Array<Frame | undefined>, arrived: Uint8Array): Ready | undefined {
    if (!this.exchange || !this.said) return undefined;
    this.hear(inbox, arrived);
    return this.proceed(this.exchange.next(inbox));
  }

  /** The part of `advance` that the filter has no share in. */
  hear(inbox: Array<Frame | undefined>, arrived: Uint8Array): void {
    const { neighbourhood, network } = this;
    const said = this.said as Round;
    this.recorder?.hear(this.readies[this.turns & 1], inbox);
    const { phase, from } = said;
    const tree = from && this.tree;
    if (tree) {
      for (const n of from) {
        const copies = inbox[n] && inbox[n] !== UNSENT ? arrived[n] : 0;
        if (copies > 0 || !said.maySkip) tree.hear(n, inbox[n]?.copies ?? 1, copies);
      }
    }
    let ordinary = !neighbourhood.troubled;
    for (let n = 0; ordinary && n < inbox.length; n++) {
      const frame = inbox[n];
      ordinary = frame !== undefined && frame.roll === undefined && !frame.call && frame.phase === phase;
    }
    if (!ordinary) {
      if (!tree && (neighbourhood.troubled || inbox.some((frame) => !frame || frame.roll))) this.readHeaders(inbox);
      for (let n = 0; n < inbox.length; n++) {
        const call = inbox[n]?.call;
        if (call) network.appointment.propose(call);
        if (inbox[n]?.phase !== phase) inbox[n] = undefined;
      }
    }
  }

  get expectsSilence(): boolean {
    return this.said?.maySkip === true;
  }

  /** The plain averaging that its present frame begins, if a driver may do its arithmetic. */
  get averaging(): AveragingRound | undefined {
    const { said } = this;
    const isPlain = this.briefing.shared.precision === 'float64' && !this.recorder?.isTracing;
    return isPlain && said && isAveraging(said) ? said : undefined;
  }

  /** Its frames have no news in their headers. */
  get isQuiet(): boolean {
    return !this.neighbourhood.troubled && !this.network.appointment.pending;
  }

  /** The next frame of such a sum, after `hear`. Its values are stale. */
  repeat(): Ready {
    return this.say(this.said as Round);
  }

  /** In place of `advance`, once a driver has done the sum, with so many rounds that it has not shown this sensor. */
  endAveraging(unheard: number): Ready | undefined {
    this.round += Math.max(unheard - 1, 0);
    this.recorder?.skip(unheard);
    return this.exchange && this.proceed(this.exchange.next(AVERAGED));
  }

  /** Only the sensors of a tree have notes. */
  private exchangeNotes(step: number, tree: SpanningTree, given: Inbox<Note>): AddressedNote | undefined {
    const notes = given.map((note) => (note && this.hasSoundTrack(note) ? note : undefined));
    for (const [n, note] of notes.entries()) if (note) tree.hearNote(n, note.place, note.probes, note.asks);
    if (!this.filter) this.rejoin?.hear(notes);
    if (this.linked) tree.keepTo(this.linked);
    const news = step > 0 && tree.beginStep(step);
    if (!news) return undefined;
    const { place, probes, to } = news;
    const track = notes.some((note) => note?.asks) ? this.trackToTell() : undefined;
    const copies = tree.copies > 1 ? tree.copies : undefined;
    const note: Note = { kind: 'note', step, place, probes, copies, asks: !this.filter, track };
    return { note, to: this.inRange(to) ?? to };
  }

  private trackToTell(): Float64Array {
    return roundFor(
      floatFor(this.briefing.shared.precision),
      trackMessage(Math.max(1, this.neighbourhood.linked.length), this.latest?.state),
    );
  }

  private hasSoundTrack({ track }: Frame | Note): boolean {
    return !track || isTrackMessage(track, this.context.prior.mean.length);
  }

  /** Whether a neighbour's frame for the present round has a shape that the filter can take. */
  accepts(frame: Frame): boolean {
    const { roll } = frame;
    if (roll && roll.present.length !== Math.ceil(this.neighbourhood.sensorCount / 32)) return false;
    return (
      this.hasSoundTrack(frame) && (isSilent(frame) || frame.phase !== this.said?.phase || this.said.accepts(frame))
    );
  }

  /** Of these neighbours, or else of all. */
  private inRange(places: readonly number[] | undefined): readonly number[] | undefined {
    const { linked } = this;
    return linked ? (places?.filter((place) => linked.includes(place)) ?? linked) : places;
  }

  private track(observation: Observation): Exchange<Outcome> {
    return this.filter?.step([observation], this.step) ?? this.recover(observation);
  }

  private *relinkAndTrack(observation: Observation): Exchange<Outcome> {
    yield* this.network.consensus.relink();
    return yield* this.track(observation);
  }

  private *setUp(): Exchange<undefined> {
    const { kind, neighbourhood, network } = this;
    yield* network.consensus.setUp();
    if (kind.needs.survey) neighbourhood.survey ??= yield* surveyNetwork(neighbourhood);
    if (kind.setUp) yield* kind.setUp(this.context);
    return undefined;
  }

  /** A restarted sensor asks its neighbours for the track, which by then is a step old. On a tree that takes two steps. */
  private *recover(observation: Observation): Exchange<Outcome> {
    const { context, kind, rejoin } = this;
    const { motion, field } = context;
    if (!this.tree && rejoin) yield* rejoin.listen();
    else if (rejoin?.awaitsNotes) return undefined;
    const track = rejoin?.track;
    const prior = track ? motion.predict(track, context.random) : withRest(field, motion.restVariances);
    context.warn(track ? 'rejoined with the track of its neighbours' : 'rejoined, but no neighbour had a track');
    this.filter = trackerFor(alone(kind), { ...context, prior, rejoins: true }, this.saved?.targets);
    return this.tree ? yield* this.filter.step([observation], this.step) : track && { state: prior };
  }

  private readHeaders(inbox: ReadonlyArray<Frame | undefined>): void {
    for (let n = 0; n < inbox.length; n++) if (inbox[n]?.asks) this.asked = true;
    this.neighbourhood.countLosses(inbox, UNSENT);
    this.neighbourhood.rollCall.hear(inbox);
    if (this.rejoin?.asking) this.rejoin.hear(inbox);
  }

  private proceed(next: IteratorResult<Round, Outcome>): Ready | undefined {
    if (!next.done) return this.say(next.value);
    this.exchange = undefined;
    this.result.outcome = next.value;
    this.latest = next.value instanceof Map ? undefined : next.value;
    return undefined;
  }

  private say(said: Round): Ready {
    if (++this.turns > MOST_ROUNDS) throw new RunError(`step ${this.step} took more than ${MOST_ROUNDS} rounds`);
    const precision = precisionAt(this.step, this.briefing.shared.precision);
    const {
      phase,
      values,
      runs,
      records,
      zeros,
      indices,
      parts,
      place,
      to,
      from,
      unaddressed,
      before = 0,
      copies = 1,
    } = said;
    this.round += (this.said?.after ?? 0) + before + 1;
    this.said = said;
    const track = this.asked ? this.trackToTell() : undefined;
    this.asked = false;
    const ready = this.readies[this.turns & 1];
    const { frame } = ready;
    frame.step = this.step;
    frame.round = this.round;
    frame.phase = phase;
    frame.values = roundFor(precision, values, runs);
    frame.runs = runs;
    frame.records = records;
    frame.zeros = zeros;
    frame.indices = indices;
    frame.parts = parts;
    if (parts) for (const part of parts) roundFor(precision, part.values, part.runs);
    frame.place = place;
    frame.copies = copies > 1 ? copies : undefined;
    frame.roll = this.neighbourhood.rollCall.roll;
    frame.call = this.network.appointment.pending;
    frame.asks = !this.tree && this.rejoin?.asking;
    frame.track = track;
    ready.to = this.inRange(to);
    ready.from = this.inRange(from);
    ready.unaddressed = unaddressed;
    return ready;
  }
}
