import type { RawData } from 'ws';
import type { Frame, Note } from '../src/core/peer/messages.js';
import type { Precision } from '../src/core/peer/precision.js';
import { codeOf, messageOf, ProtocolError } from '../src/errors.js';
import {
  decodeMessage,
  encodeSignal,
  framedBytes,
  LAST_ROUND,
  type LinkMessage,
  type Signal,
} from '../src/wire/codec.js';
import { CLOSE, type Connection } from '../src/wire/handshake.js';
import { Pulse } from '../src/wire/pulse.js';
import type { Tally } from '../src/wire/tally.js';

/** A neighbour is ahead only until it has to wait for us, so a longer queue is a fault. */
const MOST_QUEUED = 64;
/** By the wall clock, a sensor may be this far behind its neighbour and still catch up. Frames beyond are dropped. */
const MOST_STEPS_AHEAD = 10;
const NOTHING = Buffer.alloc(0);

interface Turn {
  step: number;
  round: number;
}

const BEFORE_ALL: Turn = { step: -1, round: 0 };

function reaches(a: Turn, b: Turn): boolean {
  return a.step > b.step || (a.step === b.step && a.round >= b.round);
}

export interface LinkOwner {
  readonly tally: Tally;
  readonly precision: Precision;
  /** The step in progress, or else the last one. */
  readonly step: number;
  readonly timeoutMs: number;
  readonly delayMs: number;
  /** Set if steps follow the wall clock, and no barrier keeps the neighbours together. */
  readonly stepMs: number | undefined;
  onFrame(): void;
  onClock(link: Link, aheadMs: number): void;
  /** With no reason, the neighbour said goodbye. */
  onClosed(link: Link, reason: string | undefined): void;
}

/** One live connection to a neighbour. It holds each frame until its round. */
export class Link {
  /** Whether we send on it in this step. A link that opens during a step waits for the next. */
  inStep = false;
  /** It has missed a round's time, and is not waited for until it has caught up. */
  lags = false;
  private readonly queue: Frame[] = [];
  private notes: Note[] = [];
  private readonly pulse: Pulse;
  private bytesSeen: number;
  /** How far the neighbour is known to have sent, how far we have, and how far each has asked to be told of. */
  private theirs: Turn = BEFORE_ALL;
  private ours: Turn;
  private told: Turn = BEFORE_ALL;
  private polled: Turn = BEFORE_ALL;
  private owed: Turn | undefined;
  /** The step of a note of ours that is still on its way. */
  private unnoted: number | undefined;
  private open = true;

  constructor(
    private readonly connection: Connection,
    readonly dialled: boolean,
    private readonly owner: LinkOwner,
  ) {
    const { ws, socket } = connection;
    this.ours = { step: owner.step, round: LAST_ROUND };
    this.bytesSeen = socket.bytesWritten;
    const ping = (): void => {
      ws.ping(NOTHING);
      this.signalled(0);
    };
    this.pulse = new Pulse(owner.timeoutMs, ping, () => this.close(`no answer for ${owner.timeoutMs / 1000} s`));
    ws.on('message', (data, isBinary) => this.arrived(data, isBinary));
    ws.on('ping', (data) => this.signalled(data.length)); // ws has sent the pong
    ws.on('pong', () => this.pulse.heard());
    ws.on('error', (error) => this.close(error.message));
    socket.on(
      'error',
      (error) => codeOf(error)?.startsWith('ERR_SSL') && this.close('its bytes were changed on the way'),
    );
    ws.on('close', (code) => this.close(code === CLOSE.done ? undefined : 'the connection closed'));
  }

  /** False if the link is closing. */
  send(payload: Buffer, copies = 1): boolean {
    const { ws } = this.connection;
    if (ws.readyState !== ws.OPEN) return false;
    for (let copy = 0; copy < copies; copy++) ws.send(payload);
    return true;
  }

  /** Gives the neighbour's latest note from before this step. */
  beginStep(step: number): Note | undefined {
    this.inStep = true;
    const note = this.notes.findLast((each) => each.step < step);
    if (note) this.notes = this.notes.filter((each) => each.step >= step);
    return note;
  }

  /** A note must have arrived before the step ends, or it might be read a step late and the run would not repeat. */
  expectReceipt(step: number): void {
    this.unnoted = step;
  }

  get awaitsReceipt(): boolean {
    return this.unnoted !== undefined;
  }

  /** Whether `take` has an answer for this round yet. */
  ready(turn: Turn): boolean {
    return this.lags || reaches(this.theirs, turn);
  }

  /** The neighbour's frame of this round, if it sent one. */
  take(turn: Turn): Frame | undefined {
    const { queue } = this;
    while (queue.length > 0 && !reaches(queue[0], turn)) queue.shift();
    return queue.length > 0 && reaches(turn, queue[0]) ? queue.shift() : undefined;
  }

  /** Asks to be told once no frame of this round is to come. It stands in for a radio's timer. */
  poll({ step, round }: Turn): void {
    if (reaches(this.polled, { step, round })) return;
    this.polled = { step, round };
    this.signal({ kind: 'poll', step, round });
  }

  tellClock(): void {
    this.signal({ kind: 'clock', timeMs: Date.now() });
  }

  /** We have sent all that we will, up to this round. */
  pass(turn: Turn): void {
    this.ours = turn;
    if (this.owed && reaches(turn, this.owed)) this.tell();
  }

  endStep(step: number): void {
    this.inStep = false;
    this.pass({ step, round: LAST_ROUND });
    if (this.queue[0]?.step <= step) this.tell();
    while (this.queue[0]?.step <= step) this.queue.shift();
  }

  /** What the socket's own counter has gained since the last call. */
  takeSocketBytes(): number {
    const gained = (this.connection.socket.bytesWritten ?? this.bytesSeen) - this.bytesSeen;
    this.bytesSeen += gained;
    return gained;
  }

  close(reason: string | undefined): void {
    if (!this.open) return;
    this.open = false;
    this.pulse.stop();
    this.owner.onClosed(this, reason);
    const { ws, socket } = this.connection;
    ws.close(reason ? CLOSE.protocol : CLOSE.done);
    socket.destroySoon();
    setTimeout(() => socket.destroy(), this.owner.timeoutMs).unref();
  }

  private arrived(data: RawData, isBinary: boolean): void {
    this.pulse.heard();
    if (this.owner.delayMs > 0) setTimeout(() => this.deliver(data, isBinary), this.owner.delayMs);
    else this.deliver(data, isBinary);
  }

  private deliver(data: RawData, isBinary: boolean): void {
    if (!this.open) return;
    try {
      if (!isBinary) throw new ProtocolError('it is text');
      this.obey(decodeMessage(data as Buffer, this.owner.precision, this.owner.step));
    } catch (error) {
      this.close(`a bad frame: ${messageOf(error)}`);
      return;
    }
    this.owner.onFrame();
  }

  private obey(message: LinkMessage): void {
    const { owner } = this;
    if (message.kind === 'clock') owner.onClock(this, message.timeMs - Date.now());
    else if (message.step > owner.step + (owner.stepMs ? MOST_STEPS_AHEAD : 1)) {
      if (!owner.stepMs) throw new ProtocolError(`it is of step ${message.step}, too far ahead`);
    } else if (message.kind === 'frame') this.enqueue(message);
    else if (message.kind === 'note') this.hold(message);
    else if (message.kind === 'noted') this.unnoted = this.unnoted === message.step ? undefined : this.unnoted;
    else if (message.kind === 'past') {
      this.theirs = reaches(message, this.theirs) ? message : this.theirs;
      this.lags &&= message.step < owner.step;
    } else if (reaches(this.ours, message)) this.tell();
    else this.owed = message;
  }

  private hold(note: Note): void {
    if (this.notes.at(-1)?.step === note.step) return;
    this.notes = [...this.notes.slice(-MOST_STEPS_AHEAD), note];
    this.lags &&= note.step < this.owner.step;
    if (!this.owner.stepMs) this.signal({ kind: 'noted', step: note.step });
  }

  private enqueue(frame: Frame): void {
    if (reaches(this.theirs, frame)) {
      if (frame.copies && reaches(frame, this.theirs)) return;
      throw new ProtocolError(`step ${frame.step}, round ${frame.round} came after round ${this.theirs.round}`);
    }
    this.theirs = frame;
    this.lags &&= frame.step < this.owner.step;
    // The neighbour has more rounds in this step than we had, and may be waiting for us.
    if (this.ours.round === LAST_ROUND && frame.step <= this.ours.step) {
      this.tell();
      return;
    }
    while (this.queue.length > 0 && !reaches(this.queue[0], this.ours)) this.queue.shift();
    if (this.queue.push(frame) > MOST_QUEUED * (this.owner.stepMs ? MOST_STEPS_AHEAD : 1))
      throw new ProtocolError(`more than ${MOST_QUEUED} are waiting`);
  }

  /** Says how far we have sent, unless it knows. */
  tell(): void {
    if (this.owed && reaches(this.ours, this.owed)) this.owed = undefined;
    if (reaches(this.told, this.ours)) return;
    this.told = this.ours;
    this.signal({ kind: 'past', ...this.ours });
  }

  private signal(signal: Signal): void {
    const payload = encodeSignal(signal);
    if (this.send(payload)) this.signalled(payload.length);
  }

  private signalled(payloadBytes: number): void {
    this.owner.tally.signalled(framedBytes(payloadBytes, this.dialled));
  }
}
