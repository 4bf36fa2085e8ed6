// What the coordinator and a sensor say to each other. Nothing here goes from one sensor to another.

import type { Observation } from '../core/models/measurement.js';
import type { Briefing } from '../core/peer/briefing.js';
import type { Trace } from '../core/peer/recorder.js';
import type { LinkPlan } from './faults.js';
import type { Terms } from './handshake.js';
import type { StepReport } from './report.js';

export interface Assignment {
  briefing: Briefing;
  /** In the order of `briefing.neighbours`. */
  neighbours: ReadonlyArray<{ id: string; plan: LinkPlan }>;
  /** The next step. If it is not 0, the sensor has restarted. */
  step: number;
  timeoutMs: number;
  delayMs: number;
  /** With no coordinator: how long a step lasts by the wall clock. */
  stepMs?: number;
  /** With no coordinator: what its neighbours must have been told too. */
  terms?: Terms;
  logLevel: string;
  trace: Trace;
  /** Send log lines back, because the sensor's standard output is not already its file in the run folder. */
  shipLogs: boolean;
}

/** The sensor answers each of these once. */
export type Command =
  | ({ type: 'assign' } & Assignment)
  /** Each neighbour's address, or null if it is down. */
  | { type: 'link'; urls: ReadonlyArray<string | null> }
  | { type: 'step'; step: number; observation: Observation }
  | { type: 'crash' }
  | { type: 'stop' };

export type Answer =
  /** Unasked, on connecting. */
  | { type: 'hello'; port: number; host?: string; pid: number }
  | { type: 'assigned' }
  /** With the neighbours that it could not reach, by their place. */
  | { type: 'linked'; unlinked: number[] }
  | { type: 'done'; step: number; report: StepReport; socketBytes: number; unlinked: number[] }
  | { type: 'bye' }
  | { type: 'failed'; message: string; badInput: boolean };

export type AnswerWithLogs = Answer & { logs?: string };

/** The exit status of a planned crash, which tells a container engine to start the sensor again. */
export const CRASH_STATUS = 75;
