import { PLACE_NUMBERS } from '../consensus/place.js';
import type { SharedSettings } from '../peer/briefing.js';
import { type Frame, LIVENESS_PHASE, REJOIN_PHASE } from '../peer/frame.js';
import { frameBytes, framedBytes } from './codec.js';
import { airSecondsOf, packetsOf, RADIOS } from './radios.js';

export interface Traffic {
  /** The paper's count: a broadcast counts once. */
  reals: number;
  /** Counted once for each neighbour that they were sent to. */
  linkReals: number;
  messages: number;
  /** With WebSocket framing. */
  bytes: number;
  /** Messages that reached this sensor. */
  delivered: number;
  /** On the scenario's radio, where a frame is sent once for all who are to hear it. */
  packets: number;
  airSeconds: number;
}

export interface PhaseTraffic extends Traffic {
  phase: string;
}

export function noTraffic(): Traffic {
  return { reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0, packets: 0, airSeconds: 0 };
}

export function addTraffic(into: Traffic, more: Traffic, factor = 1): Traffic {
  into.reals += factor * more.reals;
  into.linkReals += factor * more.linkReals;
  into.messages += factor * more.messages;
  into.bytes += factor * more.bytes;
  into.delivered += factor * more.delivered;
  // Folders from before these were counted have neither.
  into.packets += factor * (more.packets ?? 0);
  into.airSeconds += factor * (more.airSeconds ?? 0);
  return into;
}

/** One sensor's traffic in one step. Both drivers count here and nowhere else. */
export class Tally {
  private rows: PhaseTraffic[] = [];
  private latest: PhaseTraffic | undefined;

  constructor(private readonly wire: Pick<SharedSettings, 'precision' | 'radio'>) {}

  /** A frame, and each of its copies, left on `links` links, of which this sensor had `dialled` some. So did one like it in each of so many `rounds`. */
  sent(frame: Frame, links: number, dialled: number, rounds = 1): void {
    if (links === 0) return;
    const { track } = frame;
    const copies = rounds * (frame.copies ?? 1);
    const radio = RADIOS[this.wire.radio];
    const size = frameBytes(frame, this.wire.precision);
    // Where a sensor is in the tree is news of who is alive, but in set-up every number counts.
    const reals = frame.values.length + (frame.call ? 1 : 0) + (frame.place && frame.step === 0 ? PLACE_NUMBERS : 0);
    const row = this.row(frame.phase);
    row.reals += copies * reals;
    row.linkReals += copies * links * reals;
    row.messages += copies * links;
    row.bytes += copies * (dialled * framedBytes(size, true) + (links - dialled) * framedBytes(size, false));
    row.packets += copies * packetsOf(radio, size);
    // In whole nanoseconds, so that the order of adding changes no digit.
    row.airSeconds = Math.round(1e9 * (row.airSeconds + copies * airSecondsOf(radio, size))) / 1e9;
    if (frame.parts) {
      for (const { phase, values, call } of frame.parts) {
        const own = values.length + (call ? 1 : 0);
        if (own === 0) continue;
        this.row(phase).reals += copies * own;
        this.row(phase).linkReals += copies * links * own;
      }
    }
    if (!track) return;
    const rejoin = this.row(REJOIN_PHASE);
    rejoin.reals += copies * track.length;
    rejoin.linkReals += copies * links * track.length;
  }

  /** A message of the link itself, such as a ping, left. A radio has timers in place of these. */
  signalled(bytes: number): void {
    const row = this.row(LIVENESS_PHASE);
    row.messages++;
    row.bytes += bytes;
  }

  received(phase: string, messages: number): void {
    if (messages > 0) this.row(phase).delivered += messages;
  }

  private row(phase: string): PhaseTraffic {
    if (this.latest?.phase === phase) return this.latest;
    this.latest = this.rows.find((row) => row.phase === phase);
    if (!this.latest) {
      this.latest = { phase, reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0, packets: 0, airSeconds: 0 };
      this.rows.push(this.latest);
    }
    return this.latest;
  }

  /** Hands over what has been counted, and starts again. */
  take(): PhaseTraffic[] {
    const rows = this.rows;
    this.rows = [];
    this.latest = undefined;
    return rows;
  }
}
