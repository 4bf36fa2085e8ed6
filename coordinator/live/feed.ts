import { statSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { RunDigest } from '../../src/report/page/digest/run-digest.js';
import { pageDataOf } from '../../src/report/page/finish-run.js';
import type { ListLengths, LiveUpdate, RunData } from '../../src/report/page/page-format.js';
import { RUN_FILES } from '../../src/results/store/run-format.js';
import { RunTotals, summariseRun } from '../../src/results/store/run-totals.js';
import { readRunManifest } from '../../src/results/store/summary.js';

/** Two updates a second look like motion, and leave a browser the time to draw each. */
const UPDATE_MS = 500;
const NOTHING: ListLengths = { frames: 0, points: 0, log: 0 };

/** Sends a run to its viewers as server-sent events. An update reads only the new steps, and with no viewer there is none. */
export class Feed {
  /** How many items of each list there had been when each viewer got its last update. */
  private readonly viewers = new Map<ServerResponse, ListLengths>();
  private digest?: RunDigest;
  private totals?: RunTotals;
  private timer?: NodeJS.Timeout;
  private ended = false;

  constructor(
    private readonly folder: string,
    private readonly onReload: () => void,
  ) {}

  get audience(): number {
    return this.viewers.size;
  }

  join(viewer: ServerResponse): void {
    if (this.hasGrown) this.reload();
    this.viewers.set(viewer, NOTHING);
    viewer.on('close', () => this.viewers.delete(viewer));
    if (this.ended) this.end();
    else this.update();
  }

  /** Replaces the newest steps with the whole run, as its file has it. */
  end(): void {
    this.ended = true;
    clearTimeout(this.timer);
    if (this.viewers.size === 0) return;
    if (this.hasGrown) {
      this.reload();
      return;
    }
    const data = pageDataOf(this.folder, summariseRun(this.folder), (lines) => {
      for (const _ of lines);
    });
    for (const viewer of this.viewers.keys()) if (!viewer.writableEnded) viewer.end(this.event(data, NOTHING));
  }

  update(): void {
    clearTimeout(this.timer);
    if (this.viewers.size === 0) return;
    this.digest ??= new RunDigest(this.folder);
    this.totals ??= new RunTotals(this.folder, this.digest.manifest);
    const { digest, totals } = this;
    try {
      digest.advance((record) => totals.add(record));
    } catch (error) {
      if (!this.hasGrown) throw error;
    }
    if (this.hasGrown) {
      this.reload();
      return;
    }
    const data = digest.data({ ...totals.summary(), armseSmoothed: null });
    for (const [viewer, sent] of this.viewers) {
      // A viewer that has not taken its last update gets none, so nothing piles up. It catches up when it reads again.
      if (viewer.writableNeedDrain) continue;
      const keptOf = (list: keyof ListLengths): number =>
        Math.max(0, data[list].length - (digest.added[list] - sent[list]));
      viewer.write(this.event(data, { frames: keptOf('frames'), points: keptOf('points'), log: keptOf('log') }));
      this.viewers.set(viewer, { ...digest.added });
    }
    this.timer = setTimeout(() => this.update(), UPDATE_MS);
  }

  /** Whether sensors have joined since the digest began. */
  private get hasGrown(): boolean {
    return (
      this.digest !== undefined && readRunManifest(this.folder).sensors.length > this.digest.manifest.sensors.length
    );
  }

  /** A page is made for one set of sensors, so its viewers load it again. */
  private reload(): void {
    for (const viewer of this.viewers.keys()) if (!viewer.writableEnded) viewer.end('event: reload\ndata:\n\n');
    this.viewers.clear();
    [this.digest, this.totals] = [undefined, undefined];
    this.onReload();
  }

  private event(data: RunData, kept: ListLengths): string {
    const { frames, points, log } = data;
    const news = { frames: frames.slice(kept.frames), points: points.slice(kept.points), log: log.slice(kept.log) };
    const writtenAt = statSync(join(this.folder, RUN_FILES.steps), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    const ageSeconds = Math.max(0, Date.now() - writtenAt) / 1000;
    const update: LiveUpdate = { data: { ...data, ...news }, kept, ageSeconds, ended: this.ended };
    return `data: ${JSON.stringify(update)}\n\n`;
  }
}
