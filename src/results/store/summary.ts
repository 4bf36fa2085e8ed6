import { join } from 'node:path';
import type { ModelParameters } from '../../core/models/measurement.js';
import type { Finding } from '../../finding.js';
import type { Failure } from '../../runtime/driver.js';
import type { Busiest } from '../../text/busiest.js';
import type { Traffic } from '../../wire/tally.js';
import { RUN_FILES, type RunManifest, type StepRecord } from './run-format.js';
import { jsonLines, readManifest } from './stored.js';
import { upgradedManifest, upgradedStep } from './upgrade.js';

export interface TrafficRates {
  /** The paper's count: a broadcast counts once. */
  realsPerStep: number;
  /** Once for each neighbour that a real was sent to. */
  linkRealsPerStep: number;
  messagesPerStep: number;
  deliveredPerStep: number;
  /** Between sensors, WebSocket framing included. */
  bytesPerStep: number;
  /** On the scenario's radio. Null in a folder from before these were counted. */
  packetsPerStep: number | null;
  airSecondsPerStep: number | null;
}

/** `summary.json`, and what `run --json` prints. */
export interface RunSummary {
  format: number;
  filter: string;
  seed: number;
  sensors: number;
  /** Finished steps. */
  steps: number;
  /** Null for a stream that did not reach its end. */
  plannedSteps: number | null;
  /** The run ended before its last step, or is still going. */
  partial: boolean;
  /** Root mean square error over steps and live sensors, in metres. Null without a truth. */
  armse: number | null;
  /** The same for the smoothed track. Null with a motion module, whose track is not smoothed. */
  armseSmoothed: number | null;
  /** In a simulation: the root mean square error of each component that a motion module names. */
  componentErrors?: Record<string, number>;
  /** Whether the error over sensors ever reached `lostMetres` or no sensor had an estimate, and the first such step. */
  lost: boolean | null;
  lostAtStep: number | null;
  lostMetres: number;
  /** False when the readings give reason to doubt the track. Null for a run whose sensors did not check them. */
  trusted: boolean | null;
  /** False where the model gave nothing to check the readings by. Null in a folder from before this was stored. */
  checked: boolean | null;
  /** The share of all steps that are trusted. With several targets it is over all their steps. */
  trustedShare: number | null;
  findings: Finding[];
  /** The keys that were learned, by sensor, and the motion's noise in the last step. */
  learned: Record<string, ModelParameters>;
  motionSigma: number | null;
  /** The mean over all sums of the sensors' distance from the exact sum, as a share of its length. Null with no sums. */
  disagreement: number | null;
  /** The share of estimates whose 95% ellipse held the truth. */
  coverage: number | null;
  /** The mean squared error in the estimates' own deviations. Null in a folder from before it was stored. */
  nees: number | null;
  /** The share of estimates whose particles had collapsed, if any had. `nees` leaves them out, and `coverage` counts them as misses. */
  collapsedShare?: number;
  /** With several targets, each one's figures. Those above are over all, and `learned` is of the longest track. */
  targets?: Array<Figures & Pick<RunSummary, 'steps' | 'learned'> & { target: string; trusted: boolean }>;
  /** For sources: the mean distance under their best pairing with the true ones, over steps and sensors. */
  omat?: number | null;
  failures: Failure[];
  notices: string[];
  traffic: TrafficRates & {
    /** Sent once, before step 1, and in no per-step figure. */
    setupReals: number;
    setupBytes: number;
    /** From end to end. Null in a folder from before they were counted. */
    roundsPerStep: number | null;
    radio: string | null;
    busiest: Busiest | null;
    phases: Record<string, TrafficRates>;
    /** The sockets' own count of `bytesPerStep`. Null in memory. */
    socketBytesPerStep: number | null;
    /** To and from the coordinator, and in no other figure. */
    controlMessagesPerStep: number;
    controlBytesPerStep: number;
    /** Computed, not counted: every sensor relaying every reading once. */
    floodingRealsPerStep: number;
  };
  millisecondsPerStep: number;
  /** The size of each file that this summary was made from, so that damage shows. */
  storedBytes: Record<string, number>;
  folder: string;
}

export function readRunManifest(folder: string): RunManifest {
  return upgradedManifest(readManifest<RunManifest>(folder, RUN_FILES.manifest, 'run'));
}

export function readSteps(folder: string): Generator<StepRecord, void> {
  return jsonLines<StepRecord>(join(folder, RUN_FILES.steps), upgradedStep);
}

export function ratesOf(total: Traffic, steps: number, hasRadio: boolean): TrafficRates {
  const per = Math.max(steps, 1);
  return {
    realsPerStep: total.reals / per,
    linkRealsPerStep: total.linkReals / per,
    messagesPerStep: total.messages / per,
    deliveredPerStep: total.delivered / per,
    bytesPerStep: total.bytes / per,
    packetsPerStep: hasRadio ? total.packets / per : null,
    airSecondsPerStep: hasRadio ? total.airSeconds / per : null,
  };
}

export type Figures = Pick<RunSummary, 'armse' | 'armseSmoothed' | 'lost' | 'lostAtStep' | 'coverage' | 'nees'>;
