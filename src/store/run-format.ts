// What a run folder stores beside its CSV files. Positions are in the user's coordinates. See docs/outputs.md.

import type { Errors } from '../score/errors.js';
import type { Traffic } from '../wire/tally.js';

/** `run.json`, written before the first step. */
export interface RunManifest {
  format: number;
  version: string;
  startedAt: string;
  driver: 'sockets' | 'memory';
  filter: string;
  seed: number;
  dimensions: number;
  plannedSteps: number;
  stepSeconds: number;
  /** `log` is the sensor's file under `logs/`. */
  sensors: Array<{ id: string; position: number[]; log: string }>;
  /** Pairs of indices into `sensors`. */
  links: Array<[number, number]>;
  /** What the user should know about the input. */
  notes: string[];
}

export interface Failure {
  sensor: string;
  /** The first step without it. */
  step: number;
  /** A planned crash, a connection that closed, or a process that stopped answering. */
  cause: 'planned' | 'closed' | 'silent';
  /** The step in which it was back. */
  restart?: number;
}

export interface Load {
  reals: number;
  bytes: number;
}

export interface ControlTraffic {
  messages: number;
  bytes: number;
}

/** A line of `steps.jsonl`. It is written after the step's CSV rows, so a step is finished once it has one. */
export interface StepRecord {
  /** 0 is set-up. */
  step: number;
  milliseconds: number;
  truth?: number[];
  errors: Errors;
  /** Over all sensors, by phase. */
  traffic: Record<string, Traffic>;
  /** Between the coordinator and the sensors, both ways. */
  control?: ControlTraffic;
  /** What the sensors' sockets counted for themselves, as a check on `traffic`. */
  socketBytes?: number;
  /** Reals in all sensors' readings. Flooding would have had every sensor send each. */
  readingReals: number;
  failed?: Failure[];
  restarted?: string[];
  /** Links between live sensors that carried nothing: cut by a partition, or broken. */
  cutLinks?: Array<[number, number]>;
  /** Where the sensors were, if any moves. */
  positions?: number[][];
  notices?: string[];
}

export const RUN_FILES = {
  manifest: 'run.json',
  scenario: 'scenario.yaml',
  steps: 'steps.jsonl',
  estimates: 'estimates.csv',
  traffic: 'traffic.csv',
  summary: 'summary.json',
  page: 'report.html',
  logs: 'logs',
  coordinatorLog: 'coordinator.jsonl',
} as const;
