import type { ServerResponse } from 'node:http';
import { RunDigest } from '../../src/page/digest/run-digest.js';
import type { ListLengths, LiveUpdate, RunData } from '../../src/page/page-format.js';
import { summariseRun } from '../../src/store/run-totals.js';
import { readRunManifest } from '../../src/store/summary.js';

const SHORTEST_PAUSE_MS = 500;
/** The pause after an update, as a multiple of the time that it took, so that viewers get a twentieth of a core. */
const PAUSE_FACTOR = 19;
/** The first update reads all that came before, and is no guide to the next. */
const FIRST_PAUSE_MS = 1000;
const NOTHING: ListLengths = { frames: 0, points: 0, log: 0 };

/** Sends a run to its viewers as server-sent events. With no viewer it does nothing at all. */
export class Feed {
  /** How much each viewer has been sent. */
  private readonly viewers = new Map<ServerResponse, ListLengths>();
  private digest: RunDigest;
  private data?: RunData;
  private timer?: NodeJS.Timeout;
  private ended = false;

  constructor(private readonly folder: string) {
    this.digest = new RunDigest(folder, readRunManifest(folder).plannedSteps ?? Number.MAX_SAFE_INTEGER);
  }

  get audience(): number {
    return this.viewers.size;
  }

  join(viewer: ServerResponse): void {
    this.viewers.set(viewer, NOTHING);
    viewer.on('close', () => this.viewers.delete(viewer));
    if (this.ended) this.end();
    else if (this.timer && this.data) this.send(viewer, this.data);
    else this.update();
  }

  end(): void {
    this.ended = true;
    clearTimeout(this.timer);
    if (this.viewers.size === 0) return;
    const summary = summariseRun(this.folder);
    if (summary.steps !== this.digest.lastStep) {
      // The run fell short of the plan that the data was thinned for.
      this.digest = new RunDigest(this.folder, summary.steps);
      for (const viewer of this.viewers.keys()) this.viewers.set(viewer, NOTHING);
    }
    const data = this.digest.read(summary);
    for (const viewer of this.viewers.keys()) if (!viewer.writableEnded) this.send(viewer, data);
  }

  private update(): void {
    this.timer = undefined;
    if (this.viewers.size === 0) return;
    const started = performance.now();
    const longestPauseMs = this.data ? Number.POSITIVE_INFINITY : FIRST_PAUSE_MS;
    this.data = this.digest.read(summariseRun(this.folder));
    // A viewer that has not taken its last update gets none, so nothing piles up. It catches up when it reads again.
    for (const viewer of this.viewers.keys()) if (!viewer.writableNeedDrain) this.send(viewer, this.data);
    const pauseMs = Math.min(longestPauseMs, PAUSE_FACTOR * (performance.now() - started));
    this.timer = setTimeout(() => this.update(), Math.max(SHORTEST_PAUSE_MS, pauseMs));
  }

  private send(viewer: ServerResponse, data: RunData): void {
    const kept = this.viewers.get(viewer) ?? NOTHING;
    const { frames, points, log } = data;
    const news = { frames: frames.slice(kept.frames), points: points.slice(kept.points), log: log.slice(kept.log) };
    const update: LiveUpdate = { data: { ...data, ...news }, kept, ended: this.ended };
    viewer.write(`data: ${JSON.stringify(update)}\n\n`);
    if (this.ended) viewer.end();
    this.viewers.set(viewer, { frames: frames.length, points: points.length, log: log.length });
  }
}
