import { LIMITS } from '../../scenario/limits.js';
import { csvLine } from '../../text/csv.js';
import type { StepReport } from '../../wire/report.js';

/** One direction of a link, over all steps so far. */
export interface LinkLoad {
  from: number;
  to: number;
  reals: number;
  messages: number;
  bytes: number;
  lost: number;
}

/** Sums up what each sensor has counted on its links, for `links.csv`. */
export class LinkLedger {
  private readonly loads = new Map<number, LinkLoad>();

  add(reports: ReadonlyArray<StepReport | undefined>): void {
    for (const [k, report] of reports.entries()) {
      for (const { neighbour, reals, messages, bytes, lost } of report?.links ?? []) {
        if (lost > 0) this.loadOf(neighbour, k).lost += lost;
        if (messages === 0) continue;
        const load = this.loadOf(k, neighbour);
        load.reals += reals;
        load.messages += messages;
        load.bytes += bytes;
      }
    }
  }

  table(ids: readonly string[]): string {
    const rows = [...this.loads]
      .sort(([a], [b]) => a - b)
      .map(([, { from, to, reals, messages, bytes, lost }]) => [ids[from], ids[to], reals, messages, bytes, lost]);
    return [['from', 'to', 'reals', 'messages', 'bytes', 'lost'], ...rows].map(csvLine).join('');
  }

  private loadOf(from: number, to: number): LinkLoad {
    const key = from * LIMITS.sensors + to;
    const load = this.loads.get(key) ?? { from, to, reals: 0, messages: 0, bytes: 0, lost: 0 };
    this.loads.set(key, load);
    return load;
  }
}
