import type { Snapshot } from '../sources/snapshot.js';
import type { StepReport } from '../wire/report.js';

/** Runs sensors: all of them in memory or as processes, or the one in this process. */
export interface Driver {
  /** Makes the sensors ready for their first step. */
  start?(): Promise<void> | void;
  /** Ends when every live sensor has finished the step: this is the barrier. */
  step(snapshot: Snapshot): Promise<StepOutcome> | StepOutcome;
  /** Leaves no process and no socket. It is safe at any time. */
  stop?(): Promise<void> | void;
}

/** What a driver makes of one step. */
export interface StepOutcome extends StepEvents {
  /** One for each sensor, and nothing for one that is down. */
  reports: ReadonlyArray<StepReport | undefined>;
}

export interface StepEvents {
  /** Between the coordinator and the sensors, both ways. */
  control?: ControlTraffic;
  /** What the sensors' sockets counted for themselves, as a check on the ledger. */
  socketBytes?: number;
  failed?: Failure[];
  restarted?: string[];
  /** Links between live sensors that carried nothing: cut by a partition, or broken. */
  cutLinks?: Array<[number, number]>;
  notices?: string[];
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

export interface ControlTraffic {
  messages: number;
  bytes: number;
}
