// What a run's page is given, in the file and live. Positions are in the user's coordinates, seen from above.

import type { Doubt } from '../../core/estimation/integrity.js';
import type { TracedSum } from '../../results/score/disagreement.js';
import type { Load, RunManifest } from '../../results/store/run-format.js';
import type { RunSummary } from '../../results/store/summary.js';

export type Place = [x: number, y: number];
/** A position with its 95% ellipse: the half axes in metres, and the angle of the longer one in radians. */
export type Estimate = [x: number, y: number, major: number, minor: number, angle: number];
/** A height, and how far its 95% interval reaches to either side. */
export type Height = [z: number, reach: number];

/** One target at one step. A lone target has the empty name. */
export interface TargetFrame {
  target: string;
  /** The network's answer, and once the run has ended its smoothed one. */
  estimate?: Estimate;
  smoothed?: Estimate;
  height?: Height;
  smoothedHeight?: Height;
  truth?: Place;
  trueHeight?: number;
  /** Over all sensors. */
  error?: number;
  /** These five are as in `steps.jsonl`. */
  doubted?: boolean;
  doubt?: Doubt;
  rivals?: Place[];
  residuals?: Array<number | null>;
  disagreeing?: number[];
  /** It was in doubt in a step since the frame before, which has no frame of its own. */
  wasDoubted?: boolean;
  /** While it is in doubt and no sensor reads it: for how long none has, and where it was then. */
  silence?: { seconds: number; place?: Place };
  /** Null is outside all zones. */
  zone?: string | null;
}

/** The map at one step. Sensors go by their index in the manifest. */
export interface MapFrame {
  step: number;
  /** Seconds, by the readings' clock. */
  time?: number;
  targets: TargetFrame[];
  /** Each sensor's own, of a lone target. */
  estimates: Array<Estimate | null>;
  down: number[];
  cutLinks?: Array<[number, number]>;
  positions?: Place[];
  /** On a tree: each sensor's parent, or −1. */
  parents?: number[];
}

/** Both directions of a link, over all steps. */
export interface LinkTotal {
  ends: [number, number];
  reals: number;
  messages: number;
  bytes: number;
  lost: number;
}

/** The charts' values, averaged over the steps since the point before. */
export interface ChartPoint {
  step: number;
  error: number | null;
  /** The largest error of any one of those steps. */
  worstError: number | null;
  /** Root mean square distance of the estimates from their mean. Null with fewer than two. */
  disagreement: number | null;
  phases: Record<string, Load>;
  floodingReals: number;
}

/** `source` is a sensor's index, or one past the last for the coordinator. With tags, `readings` has each one's as text. */
export type LogEntry = [
  source: number,
  step: number,
  level: number,
  message: string,
  details: string,
  readings?: Array<[target: string, values: string]>,
];

/** Lists that grow at their ends, so that a live viewer can be sent just those. */
export interface RunLists {
  frames: MapFrame[];
  points: ChartPoint[];
  log: LogEntry[];
}

export interface RunData extends RunLists {
  /** On a live page: the last frame of each target that no frame of its window has. */
  departed: MapFrame[];
  manifest: RunManifest;
  summary: Omit<RunSummary, 'folder'>;
  scenario: string;
  /** The time that each target has spent in each zone, over its trusted steps. */
  zoneSeconds: Array<[target: string, zone: string | null, seconds: number]>;
  links: LinkTotal[];
  /** A live page has none. */
  tracedSums: Array<TracedSum & { step: number }>;
  /** For each sensor, what it sent in all steps, by phase. */
  loads: Array<Record<string, Load>>;
  bytesPerReal: number;
  /** Steps from one frame to the next, and from one point to the next. */
  frameStride: number;
  pointStride: number;
  /** For each source, how many of its lines are not in `log`. */
  omittedLines: number[];
}

export type ListLengths = Record<keyof RunLists, number>;

/** One message to a live viewer. Its lists follow on from the last `kept` items of those that the viewer has. */
export interface LiveUpdate {
  data: RunData;
  kept: ListLengths;
  /** Since the newest step was written. */
  ageSeconds: number;
  ended: boolean;
}
