import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Gaussian } from '../../../core/math/gaussian.js';
import { isLostAt } from '../../../results/score/errors.js';
import { type Load, RUN_FILES, type RunManifest, type StepRecord } from '../../../results/store/run-format.js';
import { StepReader, type StoredStep } from '../../../results/store/step-reader.js';
import { type RunSummary, readRunManifest } from '../../../results/store/summary.js';
import type { ChartPoint, ListLengths, LogEntry, MapFrame, RunData } from '../page-format.js';
import { addLoad, ChartSpan } from './chart-span.js';
import { linkTotals } from './link-totals.js';
import { LogDigest } from './log-digest.js';
import { estimateOf, fromAbove, heightOf, placeOf, TargetFrames } from './target-frames.js';

/** Sensors times frames. With the logs' budget, this keeps a page under 15 MB. */
const MOST_ESTIMATES = 40_000;
const MOST_FRAMES = 5000;
const MOST_POINTS = 2000;
/** Rounds times sensors, of the first traced steps: about 400 kB. */
const MOST_TRACED_VALUES = 60_000;
/** Steps at which something happened get a frame of their own, up to this share of the frames. */
const EVENT_SHARE = 0.1;
/** A live page keeps ten minutes at a step a second, which a browser draws again in the time between two updates. */
export const LIVE_STEPS = 600;
/** About 4 MB. */
const MOST_LIVE_LINES = 20_000;
/** Of the targets that have left its window, a live page keeps so many, with the longest tracks. */
const MOST_DEPARTED = 50;

/** Turns a run folder into the data of its page. It reads each byte once, and what it holds is bounded. */
export class RunDigest {
  readonly manifest: RunManifest;
  /** How many items each list has ever been given. */
  readonly added: ListLengths = { frames: 0, points: 0, log: 0 };
  private readonly scenario: string;
  private readonly reader: StepReader;
  private readonly logs: LogDigest[];
  private readonly loads: Array<Map<string, Load>>;
  private readonly targets: TargetFrames;
  private readonly frameStride: number;
  private readonly pointStride: number;
  private readonly frames = new Map<number, MapFrame>();
  private readonly points = new Map<number, ChartPoint>();
  /** Each target's last frame, once that has left the window. */
  private readonly departed = new Map<string, MapFrame>();
  private readonly tracedSums: RunData['tracedSums'] = [];
  private tracedValues = 0;
  private log: LogEntry[] = [];
  private readonly down = new Set<string>();
  private cutLinks = '';
  private parents?: number[];
  private isLost = false;
  private span = new ChartSpan();
  private spareFrames: number;
  /** How many of the newest steps it keeps. */
  private readonly window: number;

  /** A run that has ended at `lastStep` is thinned to fit. Of one that goes on, the newest steps are kept whole. */
  constructor(
    private readonly folder: string,
    private readonly lastStep = Number.POSITIVE_INFINITY,
  ) {
    this.manifest = readRunManifest(folder);
    this.scenario = readFileSync(join(folder, RUN_FILES.scenario), 'utf8');
    this.reader = new StepReader(folder, this.manifest);
    this.targets = new TargetFrames(this.manifest);
    const { sensors } = this.manifest;
    const files = [...sensors.map(({ log }) => log), RUN_FILES.coordinatorLog];
    this.logs = files.map(
      (file, k) =>
        new LogDigest(
          join(folder, RUN_FILES.logs, file),
          k,
          files.length,
          lastStep,
          !Array.isArray(this.manifest.trace),
        ),
    );
    this.loads = sensors.map(() => new Map());
    const frames = Math.min(MOST_FRAMES, MOST_ESTIMATES / sensors.length);
    const hasEnded = Number.isFinite(lastStep);
    this.window = hasEnded ? Number.POSITIVE_INFINITY : Math.ceil(Math.min(LIVE_STEPS, frames));
    this.frameStride = hasEnded ? Math.max(1, Math.ceil(lastStep / frames)) : 1;
    this.pointStride = hasEnded ? Math.max(1, Math.ceil(lastStep / MOST_POINTS)) : 1;
    this.spareFrames = Math.ceil(EVENT_SHARE * frames);
  }

  /** Reads the steps that have finished since the last time, and shows each to `see`. */
  advance(see?: (record: StepRecord) => void): void {
    let newest: number | undefined;
    for (const stored of this.reader.upTo(this.lastStep)) {
      this.add(stored);
      see?.(stored.record);
      newest = stored.record.step;
    }
    // What was logged after the last finished step often says why it was the last.
    if (Number.isFinite(this.lastStep)) this.readLogs(Number.POSITIVE_INFINITY);
    else if (newest !== undefined) this.readLogs(newest);
  }

  smooth(step: number, target: string, position: Gaussian): void {
    const own = this.frames.get(step)?.targets.find((each) => each.target === target);
    if (own) [own.smoothed, own.smoothedHeight] = [fromAbove(position), heightOf(position)];
  }

  data({ folder: _, ...summary }: RunSummary): RunData {
    const frames = [...this.frames.values()];
    const { departed } = this;
    const inWindow = frames.flatMap(({ targets }) => targets.map(({ target }) => target));
    for (const target of inWindow) departed.delete(target);
    const byLength = summary.targets?.filter(({ target }) => departed.has(target)).sort((a, b) => b.steps - a.steps);
    for (const { target } of byLength?.slice(MOST_DEPARTED) ?? []) departed.delete(target);
    const shown = new Set([...inWindow, ...departed.keys()]);
    const isShown = ({ target }: { target: string }): boolean => Number.isFinite(this.lastStep) || shown.has(target);
    return {
      frames,
      departed: [...departed.values()],
      points: [...this.points.values()],
      log: this.log,
      manifest: this.manifest,
      summary: { ...summary, targets: summary.targets?.filter(isShown) },
      scenario: this.scenario,
      zoneSeconds: this.targets.zoneSeconds(shown),
      links: linkTotals(this.folder, this.manifest),
      tracedSums: this.tracedSums,
      loads: this.loads.map((phases) => Object.fromEntries(phases)),
      bytesPerReal: Number(/^ {2}precision: \D+(\d+)$/m.exec(this.scenario)?.[1] ?? 64) / 8,
      frameStride: this.frameStride,
      pointStride: this.pointStride,
      omittedLines: this.logs.map(({ omitted }) => omitted),
    };
  }

  private readLogs(last: number): void {
    const news = this.logs.flatMap((log) => [...log.upTo(last, this.frames)]);
    this.added.log += news.length;
    this.log = this.log.concat(news.sort(([, a], [, b]) => a - b));
    if (Number.isFinite(this.lastStep)) return;
    const first = this.log.findIndex(([, step]) => step > last - this.window);
    this.log = first < 0 ? [] : this.log.slice(first).slice(-MOST_LIVE_LINES);
  }

  private add(stored: StoredStep): void {
    const { step, failed = [], restarted = [], cutLinks = [], parents, errors, truth } = stored.record;
    for (const sensor of restarted) this.down.delete(sensor);
    for (const { sensor } of failed) this.down.add(sensor);
    const losesTrack = !this.isLost && step > 0 && isLostAt(errors, truth, this.manifest.lostMetres);
    const changesTrust = this.targets.add(stored.record);
    const eventful =
      failed.length + restarted.length > 0 || String(cutLinks) !== this.cutLinks || losesTrack || changesTrust;
    this.isLost ||= losesTrack;
    this.cutLinks = String(cutLinks);
    this.parents = parents ?? this.parents;
    const due = (stride: number): boolean => step % stride === 0 || step === this.lastStep;
    if (due(this.frameStride) || (eventful && this.spareFrames-- > 0)) {
      this.frames.set(step, this.frameOf(stored));
      this.added.frames++;
    }
    const oldest = this.frames.get(step - this.window);
    if (oldest)
      for (const own of oldest.targets) this.departed.set(own.target, { ...oldest, targets: [own], estimates: [] });
    for (const list of [this.frames, this.points]) list.delete(step - this.window);
    if (step === 0) return;
    if (Number.isFinite(this.lastStep) && this.tracedValues < MOST_TRACED_VALUES) this.addTraced(stored.record);

    for (const load of stored.loads) addLoad(this.loads[load.sensor], load.phase, load);
    this.span.add(stored);
    if (due(this.pointStride)) {
      this.points.set(step, this.span.point(step, this.manifest.sensors.length));
      this.added.points++;
      this.span = new ChartSpan();
    }
  }

  private addTraced({ step, traced = [] }: StepRecord): void {
    for (const sum of traced) {
      this.tracedSums.push({ step, ...sum });
      this.tracedValues += sum.rms.length * (3 + (sum.bySensor?.[0].length ?? 0));
    }
  }

  private frameOf({ record, estimates }: StoredStep): MapFrame {
    const { sensors } = this.manifest;
    const bySensor = new Map(estimates.map((row) => [row.sensor, estimateOf(row)]));
    return {
      step: record.step,
      time: record.time,
      targets: this.targets.describe(record, this.frames.has(record.step - 1)),
      estimates: sensors.map((_, k) => bySensor.get(k) ?? null),
      down: sensors.flatMap(({ id }, k) => (this.down.has(id) ? [k] : [])),
      cutLinks: record.cutLinks,
      positions: record.positions?.map(placeOf),
      parents: this.parents,
    };
  }
}
