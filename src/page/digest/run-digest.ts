import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ELLIPSE_95, rmse } from '../../score/errors.js';
import { type Load, RUN_FILES, type RunManifest, targetsOf } from '../../store/run-format.js';
import { type EstimateRow, StepReader, type StoredStep } from '../../store/step-reader.js';
import { type RunSummary, readRunManifest } from '../../store/summary.js';
import { shorten } from '../../text/numbers.js';
import type { Estimate, MapFrame, Place, RunData, RunLists } from '../page-format.js';
import { addLoad, ChartSpan } from './chart-span.js';
import { LogDigest } from './log-digest.js';

/** Sensors times frames. With the logs' budget, this keeps a page under 15 MB. */
const MOST_ESTIMATES = 40_000;
const MOST_FRAMES = 5000;
const MOST_POINTS = 2000;
/** Steps at which something happened get a frame of their own, up to this share of the frames. */
const EVENT_SHARE = 0.1;

export function placeOf([x, y]: readonly number[]): Place {
  return [shorten(x), shorten(y)];
}

function estimateOf({ mean, plan: [xx, xy, yy] }: Omit<EstimateRow, 'sensor'>): Estimate {
  const gap = Math.hypot((xx - yy) / 2, xy);
  const [major, minor] = [gap, -gap].map((offset) => Math.sqrt(ELLIPSE_95[2] * Math.max(0, (xx + yy) / 2 + offset)));
  const angle = Math.atan2(2 * xy, xx - yy) / 2;
  return [...placeOf(mean), Number(major.toPrecision(3)), Number(minor.toPrecision(3)), Number(angle.toFixed(2))];
}

type Residuals = MapFrame['residuals'];

function largestOf(a: Residuals, b: Residuals): Residuals {
  return a && b ? a.map((value, k) => (Math.abs(b[k] ?? 0) > Math.abs(value ?? 0) ? b[k] : value)) : (a ?? b);
}

/** Turns a run folder into the data of its page. It reads each byte once, and what it holds is bounded. */
export class RunDigest {
  private readonly manifest: RunManifest;
  private readonly scenario: string;
  private readonly reader: StepReader;
  private readonly logs: LogDigest[];
  private readonly loads: Array<Map<string, Load>>;
  private readonly frameStride: number;
  private readonly pointStride: number;
  private readonly lists: RunLists = { frames: [], points: [], log: [] };
  private readonly mapped = new Set([0]);
  private readonly down = new Set<string>();
  private cutLinks = '';
  private span = new ChartSpan();
  private spareFrames: number;

  /** `lastStep` is the step at which the run ends, or is planned to. It decides how much is thinned. */
  constructor(
    folder: string,
    readonly lastStep: number,
  ) {
    this.manifest = readRunManifest(folder);
    this.scenario = readFileSync(join(folder, RUN_FILES.scenario), 'utf8');
    this.reader = new StepReader(folder, this.manifest);
    const { sensors } = this.manifest;
    const files = [...sensors.map(({ log }) => log), RUN_FILES.coordinatorLog];
    this.logs = files.map((file, k) => new LogDigest(join(folder, RUN_FILES.logs, file), k, files.length, lastStep));
    this.loads = sensors.map(() => new Map());
    const frames = Math.min(MOST_FRAMES, MOST_ESTIMATES / sensors.length);
    this.frameStride = Math.max(1, Math.ceil(lastStep / frames));
    this.pointStride = Math.max(1, Math.ceil(lastStep / MOST_POINTS));
    this.spareFrames = Math.ceil(EVENT_SHARE * frames);
  }

  /** Catches up with the steps that the summary covers. */
  read({ folder: _, ...summary }: RunSummary): RunData {
    for (const stored of this.reader.upTo(summary.steps)) this.add(stored, summary.lostAtStep);
    // What was logged after the last finished step often says why it was the last.
    const logged = summary.steps < this.lastStep ? summary.steps : Number.POSITIVE_INFINITY;
    for (const log of this.logs) for (const entry of log.upTo(logged, this.mapped)) this.lists.log.push(entry);
    return {
      ...this.lists,
      manifest: this.manifest,
      summary,
      scenario: this.scenario,
      loads: this.loads.map((phases) => Object.fromEntries(phases)),
      bytesPerReal: Number(/^ {2}precision: \D+(\d+)$/m.exec(this.scenario)?.[1] ?? 64) / 8,
      frameStride: this.frameStride,
      pointStride: this.pointStride,
      omittedLines: this.logs.map(({ omitted }) => omitted),
    };
  }

  hasFrame(step: number): boolean {
    return this.mapped.has(step);
  }

  private add(stored: StoredStep, lostAtStep: number | null): void {
    const { step, failed = [], restarted = [], cutLinks = [] } = stored.record;
    for (const sensor of restarted) this.down.delete(sensor);
    for (const { sensor } of failed) this.down.add(sensor);
    const eventful = failed.length + restarted.length > 0 || String(cutLinks) !== this.cutLinks || step === lostAtStep;
    this.cutLinks = String(cutLinks);
    const due = (stride: number): boolean => step % stride === 0 || step === this.lastStep;
    if (due(this.frameStride) || (eventful && this.spareFrames-- > 0)) {
      this.lists.frames.push(this.frameOf(stored));
      this.mapped.add(step);
    }
    if (step === 0) return;

    for (const load of stored.loads) addLoad(this.loads[load.sensor], load.phase, load);
    this.span.add(stored);
    if (due(this.pointStride)) {
      this.lists.points.push(this.span.point(step, this.manifest.sensors.length));
      this.span = new ChartSpan();
    }
  }

  private frameOf({ record, estimates }: StoredStep): MapFrame {
    const { sensors } = this.manifest;
    const records = targetsOf(record).map(([, own]) => own);
    const bySensor = new Map(estimates.map((row) => [row.sensor, estimateOf(row)]));
    return {
      step: record.step,
      truth: record.truth && placeOf(record.truth),
      doubted: record.doubted,
      targets: record.targets?.flatMap(([target, { answer, truth }]) => {
        if (!answer) return [];
        const [[xx, xy], [, yy]] = answer.reported ?? answer.state.covariance;
        return {
          target,
          estimate: estimateOf({ mean: [...answer.state.mean], plan: [xx, xy, yy] }),
          truth: truth && placeOf(truth),
        };
      }),
      residuals: records.map(({ residuals }) => residuals).reduce(largestOf, undefined),
      disagreeing: record.targets
        ? [...new Set(records.flatMap(({ disagreeing = [] }) => disagreeing))]
        : record.disagreeing,
      error: rmse(record.errors),
      estimates: sensors.map((_, k) => bySensor.get(k) ?? null),
      down: sensors.flatMap(({ id }, k) => (this.down.has(id) ? [k] : [])),
      cutLinks: record.cutLinks,
      positions: record.positions?.map(placeOf),
    };
  }
}
