// What a study reports. See docs/outputs.md.

/** The ends of a 95% interval, or null with fewer than two runs. */
export type Interval = [low: number, high: number] | null;

export interface StudyTraffic {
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
  /** Runs whose error over sensors reached 5 m at some step, or in which no sensor had an estimate. */
  lostRuns: number;
  /** The share of estimates whose 95% ellipse held the truth, over all runs. */
  coverage: number | null;
  /** The posterior Cramér–Rao bound on ARMSE. Null on a recording, or for a model without additive noise. */
  bound: number | null;
  traffic: StudyTraffic;
  /** From step 1 on. */
  rmseByStep: Array<number | null>;
  rmseKeptByStep: Array<number | null>;

  rmseKeptIntervalByStep: Interval[];
  notices: string[];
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
}

export interface FigurePoint {
  x: number;
  /** Null where no run kept the track. */
  y: number | null;
  low?: number;
  high?: number;
  runs: number;
  lostRuns: number;
}

/** A figure as data. It is drawn on the page and saved as `<name>.svg` and `<name>.csv`. */
export interface Figure {
  name: string;
  title: string;
  caption: string;
  /** Labels include the unit. With `categories`, a point's x is an index into them. */
  x: { label: string; log?: boolean; categories?: string[] };
  y: { label: string; log?: boolean };
  /** `curve`: dense lines with bands. `sweep`: a few joined points with bars. `scatter`: labelled points with bars. */
  style: 'curve' | 'sweep' | 'scatter';
  series: Array<{ label: string; points: FigurePoint[] }>;
  /** Horizontal lines, such as the bound. */
  levels: Array<{ label: string; y: number }>;
}

/** What a study's page shows. */
export interface StudyReport {
  title: string;
  summary: StudySummary;
  figures: Figure[];
  /** The resolved scenario that the sweep starts from, as YAML, and the command that repeats the study. */
  scenario: string;
  command: string;
}
