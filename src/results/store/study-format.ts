// What a study reports. See docs/outputs.md.

/** The ends of a 95% interval, or null with fewer than two runs. */
export type Interval = [low: number, high: number] | null;

export interface StudyTraffic {
  /** These six are null in a study from before they were counted. */
  bytesPerStep: number | null;
  setupBytes: number | null;
  packetsPerStep: number | null;
  airSecondsPerStep: number | null;
  busiestAirSecondsPerStep: number | null;
  roundsPerStep: number | null;
  realsPerStep: number;
  /** Sent once, before step 1, and in no per-step figure. */
  setupReals: number;
  linkRealsPerStep: number;
  messagesPerStep: number;
  deliveredPerStep: number;
  /** Reals per step, by phase. */
  phases: Record<string, number>;
}

/** One filter at one point of the sweep. Errors are in metres, and null without a truth. */
export interface StudyResult {
  filter: string;
  settings: Record<string, unknown>;
  runs: number;
  steps: number;
  /** Over all runs. */
  armse: number | null;
  armseInterval: Interval;
  /** Over the runs that kept the track. */
  armseKept: number | null;
  armseKeptInterval: Interval;
  /** Runs whose error over sensors reached the limit at some step, or in which no sensor had an estimate. */
  lostRuns: number;
  /** Of the smoothed track, over all runs. */
  armseSmoothed: number | null;
  /** In a simulation: the root mean square error of each component that a motion module names. */
  componentErrors?: Record<string, number>;
  /** For sources: the mean of the runs' OMAT errors. */
  omat?: number;
  /** The share of estimates whose 95% ellipse held the truth, over all runs. */
  coverage: number | null;
  /** The mean squared error in the estimates' own deviations, over all runs: 2 for an honest filter in the plane. */
  nees: number | null;
  /** The share of estimates whose particles had collapsed, if any had. `nees` leaves them out, and `coverage` counts them as misses. */
  collapsedShare?: number;
  /** The mean over all sums of the sensors' distance from the exact sum, as a share of its length. Null with no sums. */
  disagreement: number | null;
  /** The posterior Cramér–Rao bound on ARMSE. Null on a recording, or for a model without additive noise. */
  bound: number | null;
  traffic: StudyTraffic;
  /** From step 1 on. */
  rmseByStep: Array<number | null>;
  rmseKeptByStep: Array<number | null>;

  rmseKeptIntervalByStep: Interval[];
  notices: string[];
}

/** One result's ARMSE less a better one's, over the runs in which both met the same world and kept the track. */
export interface Difference {
  /** Indices into `results`. */
  result: number;
  other: number;
  runs: number;
  metres: number;
  interval: [low: number, high: number];
}

/** `summary.json` of a study folder, and what `study --json` prints. */
export interface StudySummary {
  format: number;
  seed: number;
  /** The first result's bound. */
  bound: number | null;
  /** On a shard, which one: "2/4". */
  shard?: string;
  results: StudyResult[];
  differences: Difference[];
}
