import type { Exchange, Round } from '../consensus/exchange.js';
import { Network } from '../consensus/network.js';
import type { Roll } from '../consensus/roll-call.js';
import { RunError } from '../errors.js';
import type { Estimate, Filter, FilterContext, FilterKind } from '../filters/filter.js';
import { withRest } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { contextFor, filterKindFor, type Modules } from './assemble.js';
import type { Briefing } from './briefing.js';
import { emptyFrame, FINISHED, type Frame } from './frame.js';
import { isTrackMessage, Rejoin, trackMessage } from './rejoin.js';

export interface StepResult {
  estimate?: Estimate;
  /** For this sensor's log. */
  warnings: string[];
  /** For the user: the run no longer works as its settings say. */
  notices: string[];
}

/** Rounds that the observed loss rate averages over. */
const LOSS_MEMORY_ROUNDS = 20;
/** A neighbour unheard for this many rounds in a row is down, and no sign of a lossy link. */
const DOWN_ROUNDS = 8;
/** No step goes on for ever, whatever a user's filter does. */
const MOST_ROUNDS = 1_000_000;
const FLOAT32_MAX = 3.4e38;

/**
 * One sensor without its input and output. A driver calls `begin`, and then `advance` with what arrived, for as long
 * as they return something to send. Both drivers run this same code, which is why they agree to the last bit.
 */
export class Peer {
  result: StepResult = { warnings: [], notices: [] };
  readonly network: Network;
  private readonly kind: FilterKind;
  private readonly context: FilterContext;
  private readonly rejoin: Rejoin | undefined;
  private readonly unheardRounds: Int32Array;
  /** Two in turn, so a frame holds until the one after the next. Fresh ones would keep the garbage collector busy. */
  private readonly frames = [emptyFrame(), emptyFrame()];
  private filter: Filter | undefined;
  private latest: Estimate | undefined;
  private exchange: Exchange<Estimate | undefined> | undefined;
  private said: Round | undefined;
  private step = 0;
  private round = 0;
  private asked = false;

  /** A sensor that has `restarted` missed set-up, and learns what it needs from its neighbours. */
  constructor(
    private readonly briefing: Briefing,
    modules: Modules,
    restarted = false,
  ) {
    const { shared, index, neighbours } = briefing;
    const notify = (message: string): void => void this.result.notices.push(message);
    this.network = new Network(index, neighbours, shared.sensorCount, shared.consensus, notify);
    this.context = contextFor(briefing, modules, this.network, (message) => this.result.warnings.push(message));
    this.kind = filterKindFor(shared, modules);
    this.unheardRounds = new Int32Array(neighbours.length);
    if (restarted) {
      this.rejoin = new Rejoin(this.network, this.context.prior.mean.length);
      this.network.rollCall.start();
    } else {
      this.filter = this.kind.create(this.context);
    }
  }

  /** Starts a step. Step 0 is set-up. */
  begin(step: number, observation: Observation): Frame | undefined {
    this.step = step;
    this.round = 0;
    this.result = { warnings: [], notices: [] };
    this.network.beginStep(step);
    this.exchange = step === 0 ? this.setUp() : (this.filter?.step(observation, step) ?? this.recover());
    return this.proceed(this.exchange.next());
  }

  /** Takes a round's frames, one for each neighbour or `undefined`. It may blank entries of the inbox. */
  advance(inbox: Array<Frame | undefined>): Frame | undefined {
    if (!this.exchange) return undefined;
    const phase = this.said?.phase;
    let ordinary = !this.network.troubled;
    for (let n = 0; ordinary && n < inbox.length; n++) {
      const frame = inbox[n];
      ordinary = frame !== undefined && frame.roll === undefined && !frame.call && frame.phase === phase;
    }
    if (!ordinary) {
      for (const frame of inbox) if (frame?.call) this.network.appointment.propose(frame.call);
      if (this.network.troubled || inbox.some((frame) => !frame || frame.roll)) this.readHeaders(inbox);
      for (let n = 0; n < inbox.length; n++) if (inbox[n]?.phase !== phase) inbox[n] = undefined;
    }
    return this.proceed(this.exchange.next(inbox));
  }

  /** Whether a neighbour's frame for the present round has a shape that the filter can take. */
  accepts(frame: Frame): boolean {
    const { prior } = this.context;
    if (frame.roll && frame.roll.present.length !== Math.ceil(this.network.sensorCount / 32)) return false;
    if (frame.track && !isTrackMessage(frame.track, prior.mean.length)) return false;
    const empty = frame.values.length === 0 && !frame.records?.length;
    return empty || frame.phase !== this.said?.phase || this.said.accepts(frame);
  }

  private *setUp(): Exchange<undefined> {
    yield* this.network.setUp(this.kind.needs);
    return undefined;
  }

  /** A restarted sensor's first step. Its neighbours' track is from the step before, so it is predicted once. */
  private *recover(): Exchange<Estimate | undefined> {
    const { context } = this;
    const { motion, field } = context;
    const track = this.rejoin && (yield* this.rejoin.listen());
    const prior = track ? motion.predict(track, context.random) : withRest(field, motion.restVariances);
    context.warn(track ? 'rejoined with the track of its neighbours' : 'rejoined, but no neighbour had a track');
    this.filter = this.kind.create({ ...context, prior, rejoins: true });
    return track && { state: prior };
  }

  private readHeaders(inbox: ReadonlyArray<Frame | undefined>): void {
    const rolls: Roll[] = [];
    let expected = 0;
    let missing = 0;
    for (let n = 0; n < inbox.length; n++) {
      const frame = inbox[n];
      if (frame === FINISHED) continue;
      if (frame?.roll) rolls.push(frame.roll);
      if (frame?.asks) this.asked = true;
      this.unheardRounds[n] = frame ? 0 : this.unheardRounds[n] + 1;
      if (this.unheardRounds[n] > DOWN_ROUNDS) continue;
      expected++;
      if (!frame) missing++;
    }
    const { network } = this;
    network.lossRate += (missing / Math.max(expected, 1) - network.lossRate) / LOSS_MEMORY_ROUNDS;
    network.rollCall.hear(rolls);
    if (this.rejoin?.asking) this.rejoin.hear(inbox);
  }

  private proceed(next: IteratorResult<Round, Estimate | undefined>): Frame | undefined {
    if (next.done) {
      this.exchange = undefined;
      this.latest = this.result.estimate = next.value;
      return undefined;
    }
    if (this.round >= MOST_ROUNDS) throw new RunError(`step ${this.step} took more than ${MOST_ROUNDS} rounds`);
    const { phase, values, records, to } = next.value;
    this.said = next.value;
    const track = this.asked ? this.onWire(trackMessage(this.unheardRounds.length, this.latest?.state)) : undefined;
    this.asked = false;
    const frame = this.frames[++this.round & 1];
    frame.step = this.step;
    frame.round = this.round;
    frame.phase = phase;
    frame.values = this.onWire(values);
    frame.records = records;
    frame.to = to;
    frame.roll = this.network.rollCall.roll;
    frame.call = this.network.appointment.pending;
    frame.asks = this.rejoin?.asking;
    frame.track = track;
    return frame;
  }

  /** Rounds values in place to what the wire can carry, so that a sensor computes with what its neighbours will get. */
  private onWire(values: Float64Array): Float64Array {
    if (this.briefing.shared.precision === 'float32') {
      for (let i = 0; i < values.length; i++) {
        values[i] = Math.fround(Math.max(-FLOAT32_MAX, Math.min(FLOAT32_MAX, values[i])));
      }
    }
    return values;
  }
}
