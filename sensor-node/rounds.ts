import type { Logger } from 'pino';
import type { Observation } from '../src/models/measurement.js';
import { bare, FINISHED, type Frame } from '../src/peer/frame.js';
import type { Peer } from '../src/peer/peer.js';
import { logRound } from '../src/store/logs/writer.js';
import { encodeFrame } from '../src/wire/codec.js';
import type { Assignment } from '../src/wire/control.js';
import { isLost } from '../src/wire/faults.js';
import type { Link } from './link.js';
import type { Neighbours } from './neighbours.js';
import { Parcel } from './parcel.js';

/** A neighbour that answers pings may be waiting out a dead one itself. It gets this many timeouts to send its frame. */
const STALL_TIMEOUTS = 5;

/** The driver over sockets: sends each round's frame, waits for every link's, and hands them to the filter. */
export class Rounds {
  private readonly inbox: Array<Frame | undefined>;
  private outgoing: Frame | undefined;

  constructor(
    private readonly peer: Peer,
    private readonly neighbours: Neighbours,
    private readonly assignment: Assignment,
    private readonly log: Logger,
  ) {
    this.inbox = neighbours.links.map(() => undefined);
  }

  runStep(step: number, observation: Observation): Promise<void> {
    const { neighbours } = this;
    let stalledIn: number | undefined;
    const watchdog = setInterval(
      () => {
        if (stalledIn === this.outgoing?.round) {
          for (const link of neighbours.links) if (awaited(link) && !link.ready(step)) link.close('it sends no frame');
        }
        stalledIn = this.outgoing?.round;
      },
      STALL_TIMEOUTS * (neighbours.timeoutMs + neighbours.delayMs),
    );

    return new Promise<void>((resolve, reject) => {
      neighbours.step = step;
      for (const link of neighbours.links) link?.beginStep();
      this.send(this.peer.begin(step, observation));
      // Callbacks and not promises, since this runs for every message.
      neighbours.onFrame = () => {
        try {
          if (!this.advance(step)) return;
          for (const link of neighbours.links) link?.endStep(step);
          resolve();
        } catch (error) {
          reject(error);
        }
        neighbours.onFrame = () => {};
      };
      neighbours.onFrame();
    }).finally(() => clearInterval(watchdog));
  }

  /** Goes through as many rounds as have all their frames. True once the step is over. */
  private advance(step: number): boolean {
    const { links, tally } = this.neighbours;
    while (this.outgoing) {
      for (const link of links) if (awaited(link) && !link.ready(step)) return false;
      const frame = this.outgoing;
      let delivered = 0;
      for (let n = 0; n < links.length; n++) {
        this.inbox[n] = this.receive(n, frame);
        if (this.inbox[n] && this.inbox[n] !== FINISHED) delivered++;
      }
      tally.received(frame.phase, delivered);
      logRound(this.log, frame, delivered);
      this.send(this.peer.advance(this.inbox));
    }
    return true;
  }

  private receive(place: number, { step, round }: Frame): Frame | undefined {
    const link = this.neighbours.links[place];
    if (!link?.inStep) return undefined;
    const frame = link.finished ? FINISHED : link.take(step, round);
    if (!frame || frame === FINISHED) return frame;
    if (!this.peer.accepts(frame)) {
      link.close(`a bad frame: ${frame.values.length} values are the wrong length for phase ${frame.phase}`);
      return undefined;
    }
    // A planned loss is a frame that was really sent, and that the filter is never shown.
    return isLost(this.assignment.neighbours[place].plan, step, round) ? undefined : frame;
  }

  private send(frame: Frame | undefined): void {
    this.outgoing = frame;
    if (!frame) return;
    const { to } = frame;
    const { precision } = this.assignment.briefing.shared;
    const { links, tally } = this.neighbours;
    const full = new Parcel(encodeFrame(frame, precision));
    const empty = to ? new Parcel(encodeFrame(bare(frame), precision)) : full;
    let sent = 0;
    let sentFull = 0;
    let bytes = 0;
    for (let n = 0; n < links.length; n++) {
      const link = links[n];
      const isFull = !to || to.includes(n);
      const left = awaited(link) ? link.send(isFull ? full : empty) : 0;
      if (left === 0) continue;
      bytes += left;
      sent++;
      if (isFull) sentFull++;
    }
    tally.sent(frame, sent, sentFull, bytes);
  }
}

function awaited(link: Link | undefined): link is Link {
  return link?.inStep === true && !link.finished;
}
