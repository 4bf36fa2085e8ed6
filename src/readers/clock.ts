import type { Finding } from '../finding.js';
import type { Table } from './table/table.js';

/** Rows in any order are fine, so time only "goes back" between two runs of this many rising times from one sensor. */
const RUN = 12;
/** Messages overtake each other by less than this many of a sensor's own intervals. */
const LEAST_INTERVALS = 10;

interface Run {
  rows: number;
  first: number;
  last: number;
  line: number;
}

/** Notices a clock that restarts, from the order in which each sensor's rows were written. */
export class ClockWatch {
  readonly findings: Finding[] = [];
  private readonly runs = new Map<number, { now: Run; before?: Run }>();
  private readonly jumps: Array<{ now: Run; before: Run }> = [];

  constructor(private readonly table: Table) {}

  see(sensor: number, time: number, line: number): void {
    const runs = this.runs.get(sensor);
    if (!runs || time < runs.now.last - this.slackOf(runs.now)) {
      this.runs.set(sensor, { now: { rows: 1, first: time, last: time, line }, before: runs?.now });
      return;
    }
    const { now, before } = runs;
    now.last = Math.max(now.last, time);
    if (++now.rows === RUN && before && before.rows >= RUN) this.jumps.push({ now, before });
  }

  /** Two stretches that share their times cannot be told apart, and are refused. Others are only put in order. */
  finish(isRepeat: (time: number, line: number) => boolean): void {
    for (const { now, before } of this.jumps) {
      if (isRepeat(now.first, now.line)) continue;
      const seen = `the time goes back from ${before.last} to ${now.first} s, as when a device's clock restarts`;
      if (now.last > before.first) this.table.fail(now.line, `${seen}. Cut the file there, and run each part`);
      const message = `${this.table.path}, line ${now.line}: ${seen}. The rows were put in order of time. If that is wrong, cut the file there.`;
      if (this.findings.length === 0) this.findings.push({ kind: 'clock', sensors: [], message });
    }
  }

  private slackOf({ rows, first, last }: Run): number {
    return rows < RUN ? 0 : (LEAST_INTERVALS * (last - first)) / rows;
  }
}
