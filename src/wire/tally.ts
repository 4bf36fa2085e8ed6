import { type Frame, LIVENESS_PHASE, REJOIN_PHASE } from '../peer/frame.js';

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
}

export interface PhaseTraffic extends Traffic {
  phase: string;
}

export function noTraffic(): Traffic {
  return { reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0 };
}

export function addTraffic(into: Traffic, more: Traffic, factor = 1): Traffic {
  into.reals += factor * more.reals;
  into.linkReals += factor * more.linkReals;
  into.messages += factor * more.messages;
  into.bytes += factor * more.bytes;
  into.delivered += factor * more.delivered;
  return into;
}

/** One sensor's traffic in one step. Both drivers count here and nowhere else. */
export class Tally {
  private rows: PhaseTraffic[] = [];
  private latest: PhaseTraffic | undefined;

  /** A frame left on `links` links, and carried its values on `fullLinks` of them. */
  sent(frame: Frame, links: number, fullLinks: number, bytes: number): void {
    if (links === 0) return;
    const row = this.row(frame.phase);
    if (fullLinks > 0) row.reals += frame.values.length;
    row.linkReals += fullLinks * frame.values.length;
    if (frame.call) {
      row.reals++;
      row.linkReals += links;
    }
    row.messages += links;
    row.bytes += bytes;
    if (!frame.track) return;
    const rejoin = this.row(REJOIN_PHASE);
    rejoin.reals += frame.track.length;
    rejoin.linkReals += links * frame.track.length;
  }

  /** A message of the link itself, such as a ping, left. */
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
      this.latest = { phase, reals: 0, linkReals: 0, messages: 0, bytes: 0, delivered: 0 };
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
