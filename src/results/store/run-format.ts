// What a run folder stores beside its CSV files. Positions are in the user's coordinates. See docs/outputs.md.

import type { Doubt } from '../../core/estimation/integrity.js';
import type { Globe } from '../../core/math/globe.js';
import type { ModelParameters } from '../../core/models/measurement.js';
import type { Trace } from '../../core/peer/recorder.js';
import type { Verdict } from '../../finding.js';
import type { StepEvents } from '../../runtime/driver.js';
import type { Traffic } from '../../wire/tally.js';
import type { DisagreementTotal, TracedSum } from '../score/disagreement.js';
import type { Errors } from '../score/errors.js';
import type { Burden } from '../score/load.js';
import type { Answer } from '../score/smoother.js';
import type { Zone } from '../score/zones.js';

/** `run.json`, written before the first step. */
export interface RunManifest {
  format: number;
  version: string;
  startedAt: string;
  driver: 'sockets' | 'memory';
  filter: string;
  seed: number;
  dimensions: number;
  /** Null for a stream that has not ended. */
  plannedSteps: number | null;
  stepSeconds: number;
  /** There are several targets, and the output names them. */
  namesTargets?: boolean;
  /** Without it, no packets were counted. */
  radio?: string;
  /** The error at which the track counts as lost. */
  lostMetres: number;
  /** Where (0, 0) is on the Earth, if the sensors were given in degrees. */
  enu?: Globe;
  /** The same in a folder of release 0.1.0, which had another projection: see `degrees.ts`. */
  globe?: [lat: number, lon: number];
  area?: number[][];
  zones?: Zone[];
  /** `log` is the sensor's file under `logs/`. `model` and `parameters` are its own columns in the sensors file. */
  sensors: Array<{ id: string; position: number[]; log: string; model?: string; parameters?: ModelParameters }>;
  /** By sensor: its readings' unit, such as " m", and their noise where that is not learned. */
  scales?: Array<{ unit: string; sigma?: number }>;
  /** Pairs of indices into `sensors`. */
  links: Array<[number, number]>;
  /** Where links follow the sensors: those above are of the start, and later ones are between sensors this close. */
  linkRange?: number;
  /** The steps whose logs have a line for each round. */
  trace?: Trace;
  /** What the user should know about the input. */
  notes: string[];
}

/** A stream with no `steps` runs for the most that can be counted, which is no plan. */
export function planOf(steps: number | null): number | null {
  return steps === Number.MAX_SAFE_INTEGER ? null : steps;
}

export interface Load {
  reals: number;
  bytes: number;
  packets: number;
  airSeconds: number;
}

/** One target in one step. */
export interface TargetRecord {
  truth?: number[];
  errors: Errors;
  /** What `track.csv` is smoothed from. */
  answer?: Answer;
  /** The answer cannot be trusted in this step. */
  doubted?: boolean;
  /** Why, whether no sensor read it, and the other places that it may be in. */
  doubt?: Doubt;
  unread?: boolean;
  rivals?: number[][];
  /** By sensor: its reading less what the answer predicts, in sigmas. Then the sensors that disagree with the answer. */
  residuals?: Array<number | null>;
  disagreeing?: number[];
  /** By sensor, in the steps in which it changes. */
  learned?: Array<ModelParameters | null>;
}

/** The targets that are there in a step. A lone tag is not while it is away, when its record has neither an answer nor a doubt. */
export function targetsOf(
  record: Pick<StepRecord, keyof TargetRecord | 'targets' | 'time'>,
  namesTargets = false,
): Array<[string, TargetRecord]> {
  // The first release stored no answer, and no time either.
  const isAway = record.time !== undefined && !record.answer && !record.doubted;
  return record.targets ?? (namesTargets || isAway ? [] : [['', record]]);
}

/** A line of `steps.jsonl`. It is written after the step's CSV rows, so a step is finished once it has one. */
export interface StepRecord extends TargetRecord, StepEvents {
  /** 0 is set-up. */
  step: number;
  milliseconds: number;
  /** Over all sensors, by phase. */
  traffic: Record<string, Traffic>;
  /** How many it took from end to end. */
  rounds: number;
  /** On a tree, in the steps in which it changes: each sensor's parent, or −1. */
  parents?: number[];
  disagreement: DisagreementTotal;
  traced?: TracedSum[];
  /** Over all steps so far. */
  busiest?: Burden & { tied?: number };
  /** Reals in all sensors' readings. Flooding would have had every sensor send each. */
  readingReals: number;
  /** Where the sensors were, if any moves. */
  positions?: number[][];
  /** Seconds, as in `estimates.csv`. */
  time?: number;
  /** With several targets, each one's record. `errors` above is then over all. */
  targets?: Array<[string, TargetRecord]>;
  omat?: number;
  /** On the run so far, when it changes and in the last step. */
  verdict?: Verdict & { untrusted?: string[] };
}

export const RUN_FILES = {
  manifest: 'run.json',
  scenario: 'scenario.yaml',
  steps: 'steps.jsonl',
  estimates: 'estimates.csv',
  traffic: 'traffic.csv',
  links: 'links.csv',
  consensus: 'consensus.csv',
  track: 'track.csv',
  calibration: 'calibration.csv',
  summary: 'summary.json',
  page: 'report.html',
  logs: 'logs',
  coordinatorLog: 'coordinator.jsonl',
} as const;
