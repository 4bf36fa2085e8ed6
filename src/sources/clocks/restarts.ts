import type { Finding } from '../../finding.js';
import { latenessOf, type RecordingSettings } from '../../scenario/recording-keys.js';
import type { Samples } from '../files/samples.js';
import type { Table } from '../table/table.js';
import { OffsetWatch } from './offsets.js';

/** Rows in any order are fine, so time only "goes back" between two runs of this many rising times from one sensor. */
const RUN = 12;
/** Messages overtake each other by less than this many of a sensor's own intervals. */
const LEAST_INTERVALS = 10;
/** A file is sorted, so a row may well have been written this much later than its time. */
const DELAY = { steps: 10, seconds: 2 };

interface Run {
  rows: number;
  first: number;
  last: number;
  line: number;
}

/** Notices a clock that restarts or differs from the rest, from the order in which a file's rows were written. */
export class ClockWatch {
  readonly findings: Finding[] = [];
  private readonly runs = new Map<number, { now: Run; before?: Run }>();
  private readonly jumps: Array<{ now: Run; before: Run }> = [];
  private readonly offsets: OffsetWatch;

  constructor(
    private readonly table: Table,
    private readonly ids: readonly string[],
    settings: RecordingSettings,
  ) {
    const slack = Math.max(latenessOf(settings) + settings.step, DELAY.steps * settings.step, DELAY.seconds);
    this.offsets = new OffsetWatch(ids, slack, this.findings);
  }

  see(sensor: number, tag: number, time: number, line: number): void {
    this.offsets.see(sensor, time);
    const key = sensor + tag * this.ids.length;
    const runs = this.runs.get(key);
    if (!runs || time < runs.now.last - this.slackOf(runs.now)) {
      this.runs.set(key, { now: { rows: 1, first: time, last: time, line }, before: runs?.now });
      return;
    }
    const { now, before } = runs;
    now.last = Math.max(now.last, time);
    if (++now.rows === RUN && before && before.rows >= RUN) this.jumps.push({ now, before });
  }

  /** Two stretches that share their times cannot be told apart, and are refused. Others are only put in order. */
  finish(sorted: Samples): void {
    for (const { now, before } of this.jumps) {
      if (sorted.repeats(now.first, now.line)) continue;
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
