import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../finding.js';
import type { ModelParameters } from '../models/measurement.js';
import { coverage, LOST_METRES, rmse } from '../score/errors.js';
import { type Score, ScoreSheet } from '../score/sheet.js';
import { addTraffic, noTraffic, type Traffic } from '../wire/tally.js';
import { storedBytes } from './damage.js';
import { type Failure, RUN_FILES, type RunManifest, type StepRecord, targetsOf } from './run-format.js';
import { FORMAT, jsonLines, readManifest } from './stored.js';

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
  plannedSteps: number;
  /** The run ended before its last step, or is still going. */
  partial: boolean;
  /** Root mean square error over steps and live sensors, in metres. Null without a truth. */
  armse: number | null;
  /** The same for the smoothed track. */
  armseSmoothed: number | null;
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
  /** The share of estimates whose 95% ellipse held the truth. */
  coverage: number | null;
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
    radio: string | null;
    /** The sensor that is longest on the air. */
    busiest: { sensor: string; packetsPerStep: number; airSecondsPerStep: number } | null;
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
  return readManifest<RunManifest>(folder, RUN_FILES.manifest, 'run');
}

export function readSteps(folder: string): Generator<StepRecord, void> {
  return jsonLines<StepRecord>(join(folder, RUN_FILES.steps));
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

type Figures = Pick<RunSummary, 'armse' | 'armseSmoothed' | 'lost' | 'lostAtStep' | 'coverage'>;

function figuresOf({ errors, smoothed, lostAtStep }: Score): Figures {
  const lost = lostAtStep !== null || (errors.estimates > 0 ? false : null);
  return { armse: rmse(errors), armseSmoothed: rmse(smoothed), lost, lostAtStep, coverage: coverage(errors) };
}

/** Sums up a run from what is on disk, so that a finished run, a partial one and `lcdpf report` all agree. */
export function summariseRun(folder: string): RunSummary {
  const manifest = readRunManifest(folder);
  const [setup, total] = [noTraffic(), noTraffic()];
  const phases = new Map<string, Traffic>();
  const failures: Failure[] = [];
  const notices = new Set(manifest.notes);
  const sums = { steps: 0, milliseconds: 0, socketBytes: 0, controlMessages: 0, controlBytes: 0, readingReals: 0 };
  const { lostMetres = LOST_METRES } = manifest;
  const learned = new Map<string, Map<string, ModelParameters>>();
  const sheet = new ScoreSheet(manifest);
  const trust = { steps: 0, trusted: 0 };
  let busiest: StepRecord['busiest'];
  let verdict: StepRecord['verdict'];
  let motionSigma: number | null = null;

  for (const record of readSteps(folder)) {
    for (const notice of record.notices ?? []) notices.add(notice);
    for (const [phase, traffic] of Object.entries(record.traffic)) {
      addTraffic(record.step === 0 ? setup : total, traffic);
      if (record.step > 0) phases.set(phase, addTraffic(phases.get(phase) ?? noTraffic(), traffic));
    }
    verdict = record.verdict ?? verdict;
    if (record.step === 0) continue;
    const targets = targetsOf(record, manifest.namesTargets);
    for (const [target, own] of targets) {
      trust.steps++;
      if (!own.doubted) trust.trusted++;
      motionSigma = own.answer?.motion?.sigma ?? motionSigma;
      for (const [k, keys] of own.learned?.entries() ?? []) {
        if (keys) learned.set(target, (learned.get(target) ?? new Map()).set(manifest.sensors[k].id, keys));
      }
    }
    sheet.add(record.step, targets, record.omat);
    busiest = record.busiest;
    for (const sensor of record.restarted ?? []) {
      const failure = failures.findLast((earlier) => earlier.sensor === sensor);
      if (failure) failure.restart = record.step;
    }
    failures.push(...(record.failed ?? []));
    sums.steps = record.step;
    sums.milliseconds += record.milliseconds;
    sums.socketBytes += record.socketBytes ?? 0;
    sums.controlMessages += record.control?.messages ?? 0;
    sums.controlBytes += record.control?.bytes ?? 0;
    sums.readingReals += record.readingReals;
  }

  sheet.finish();
  const learnedOf = (target: string): Record<string, ModelParameters> => Object.fromEntries(learned.get(target) ?? []);
  const longest = [...sheet.scores].sort(([, a], [, b]) => b.steps - a.steps)[0]?.[0] ?? '';

  const hasRadio = manifest.radio !== undefined;
  const perStep = (sum: number): number => sum / Math.max(sums.steps, 1);
  const { realsPerStep, ...rates } = ratesOf(total, sums.steps, hasRadio);
  return {
    format: FORMAT,
    filter: manifest.filter,
    seed: manifest.seed,
    sensors: manifest.sensors.length,
    steps: sums.steps,
    plannedSteps: manifest.plannedSteps,
    partial: sums.steps < manifest.plannedSteps,
    ...figuresOf(sheet.total),
    lostMetres,
    trusted: verdict?.trusted ?? null,
    checked: verdict?.checked ?? null,
    trustedShare: verdict && trust.steps > 0 ? trust.trusted / trust.steps : null,
    findings: verdict?.findings ?? [],
    learned: learnedOf(longest),
    motionSigma,
    ...(manifest.namesTargets && {
      omat: sheet.omat,
      targets: [...sheet.scores].map(([target, score]) => ({
        target,
        steps: score.steps,
        ...figuresOf(score),
        trusted: !verdict?.untrusted?.includes(target),
        learned: learnedOf(target),
      })),
    }),
    failures,
    notices: [...notices],
    traffic: {
      realsPerStep,
      setupReals: setup.reals,
      ...rates,
      setupBytes: setup.bytes,
      radio: manifest.radio ?? null,
      busiest: busiest
        ? {
            sensor: manifest.sensors[busiest.sensor].id,
            packetsPerStep: perStep(busiest.packets),
            airSecondsPerStep: perStep(busiest.airSeconds),
          }
        : null,
      phases: Object.fromEntries(
        [...phases].map(([phase, traffic]) => [phase, ratesOf(traffic, sums.steps, hasRadio)]),
      ),
      socketBytesPerStep: manifest.driver === 'sockets' ? perStep(sums.socketBytes) : null,
      controlMessagesPerStep: perStep(sums.controlMessages),
      controlBytesPerStep: perStep(sums.controlBytes),
      floodingRealsPerStep: perStep(sums.readingReals * manifest.sensors.length),
    },
    millisecondsPerStep: perStep(sums.milliseconds),
    storedBytes: storedBytes(folder, manifest),
    folder: realpathSync(folder),
  };
}
