import type { RawData } from 'ws';
import { messageOf } from '../src/errors.js';
import { FINISHED, type Frame } from '../src/peer/frame.js';
import { decodeFrame, encodeSkip, framedBytes, ProtocolError } from '../src/wire/codec.js';
import { CLOSE } from '../src/wire/handshake.js';
import type { Connection } from '../src/wire/listen.js';
import { Pulse } from '../src/wire/pulse.js';
import type { Tally } from '../src/wire/tally.js';
import { Parcel } from './parcel.js';

/** A neighbour can be one round ahead and no more, so a longer queue is a fault. */
const MOST_QUEUED = 8;
const NOTHING = Buffer.alloc(0);

export interface LinkOwner {
  readonly tally: Tally;
  /** The step in progress, or else the last one. */
  readonly step: number;
  readonly timeoutMs: number;
  readonly delayMs: number;
  onFrame(): void;
  /** With no reason, the neighbour said goodbye. */
  onClosed(link: Link, reason: string | undefined): void;
}

/** One live connection to a neighbour. It holds each frame until its round. */
export class Link {
  /** Whether we send on it in this step. A link that opens during a step waits for the next. */
  inStep = false;
  /** The neighbour has said that it has finished this step. */
  finished = false;
  private readonly queue: Frame[] = [];
  private readonly pulse: Pulse;
  private bytesSeen: number;
  private theirSkip = -1;
  private ourSkip = -1;
  private doneWith: number;
  private open = true;

  constructor(
    private readonly connection: Connection,
    private readonly dialled: boolean,
    private readonly owner: LinkOwner,
  ) {
    const { ws, socket } = connection;
    this.doneWith = owner.step;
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
    ws.on('close', (code) => this.close(code === CLOSE.done ? undefined : 'the connection closed'));
  }

  /** Returns the bytes that left. */
  send(parcel: Parcel): number {
    const { ws, socket } = this.connection;
    if (ws.readyState !== ws.OPEN) return 0;
    const bytes = parcel.framed(this.dialled);
    socket.write(bytes);
    return bytes.length;
  }

  beginStep(): void {
    this.inStep = true;
    this.finished = false;
  }

  /** Whether `take` has an answer for this round yet. */
  ready(step: number): boolean {
    return this.queue.length > 0 || this.theirSkip >= step;
  }

  /** The neighbour's frame of this round, or FINISHED if it has none left in this step. */
  take(step: number, round: number): Frame | undefined {
    const head: Frame | undefined = this.queue[0];
    if (head?.step === step && head.round === round) return this.queue.shift();
    if (head && head.step <= step) {
      this.close(`a frame of step ${head.step}, round ${head.round} came in step ${step}, round ${round}`);
      return undefined;
    }
    this.finished = true;
    return FINISHED;
  }

  endStep(step: number): void {
    this.inStep = false;
    this.doneWith = step;
    while (this.queue[0]?.step <= step) this.skip(this.queue.shift()?.step ?? step);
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
      const frame = decodeFrame(data as Buffer);
      const step = 'skip' in frame ? frame.skip : frame.step;
      if (step > this.owner.step + 1) throw new ProtocolError(`it is of step ${step}, too far ahead`);
      if ('skip' in frame) this.theirSkip = step;
      else if (step <= this.doneWith) this.skip(step);
      else if (this.queue.push(frame) > MOST_QUEUED) throw new ProtocolError(`more than ${MOST_QUEUED} are waiting`);
    } catch (error) {
      this.close(`a bad frame: ${messageOf(error)}`);
      return;
    }
    this.owner.onFrame();
  }

  /** The neighbour has more rounds in a step than we had, and would wait for us. */
  private skip(step: number): void {
    if (this.ourSkip >= step) return;
    this.ourSkip = step;
    const bytes = this.send(new Parcel(encodeSkip(step)));
    if (bytes > 0) this.owner.tally.signalled(bytes);
  }

  private signalled(payloadBytes: number): void {
    this.owner.tally.signalled(framedBytes(payloadBytes, this.dialled));
  }
}
