// What a study's folder stores: its plan, and a line for each run.

import type { Scenario } from '../../scenario/plan/defaults.js';
import type { Traffic } from '../../wire/tally.js';
import type { DisagreementTotal } from '../score/disagreement.js';
import type { Errors } from '../score/errors.js';

/** One filter at one point of a sweep. */
export interface Cell {
  settings: Record<string, unknown>;
  runs: number;
  scenario: Scenario;
  /** The cell that computes the bound for this one: the first with the same world and as many runs. */
  boundCell: number;
}

export interface StudyPlan {
  /** Chooses the figures. */
  kind: 'study' | 'paper' | 'compare';
  cells: Cell[];
  /** A hash of all that decides the numbers: the settings, the input files' contents and our version. */
  fingerprint: string;
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** One run of one cell of a study. */
export interface Task {
  run: number;
  cell: number;
  scenario: Scenario;
  withBound: boolean;
}

/** A line of a study's `runs.jsonl`. */
export interface Trial {
  run: number;
  cell: number;
  /** `lcdpf run --seed` with this repeats it. */
  seed: number;
  errors: Errors;
  /** Of the smoothed track. */
  smoothed?: Errors;
  omat?: number;
  lostAtStep: number | null;
  /** The mean over sensors of the squared error. */
  squaredByStep: Array<number | null>;
  /** A mean squared error. */
  bound: number | null;
  setupReals: number;
  setupBytes: number;
  busiestAirSeconds: number;
  /** Over all steps. */
  rounds: number;
  disagreement: DisagreementTotal;
  /** Over all steps, by phase. */
  traffic: Record<string, Traffic>;
  notices: string[];
}

/** A study's tasks in their one fixed order, by run and then by cell. A shard takes every so many runs. */
export function* tasksOf({ cells }: StudyPlan, shard: Shard = { index: 1, count: 1 }): Generator<Task, void> {
  const runs = Math.max(...cells.map((cell) => cell.runs));
  for (let run = shard.index - 1; run < runs; run += shard.count) {
    for (const [index, cell] of cells.entries()) {
      if (run < cell.runs) yield { run, cell: index, scenario: cell.scenario, withBound: cell.boundCell === index };
    }
  }
}

/** How many runs of each cell a shard has. */
export function runsPerCell({ cells }: StudyPlan, shard: Shard = { index: 1, count: 1 }): number[] {
  return cells.map(({ runs }) => Math.max(0, Math.ceil((runs - shard.index + 1) / shard.count)));
}

/** Scenarios with one key give the same sensors, tracks and readings, run for run. */
export function worldKey({
  seed,
  steps,
  dimensions,
  sources,
  area,
  network,
  measurement,
  target,
  recording,
}: Scenario): string {
  return JSON.stringify([seed, steps, dimensions, sources, area, network, measurement, target, recording]);
}
