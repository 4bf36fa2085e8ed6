import { realpathSync } from 'node:fs';
import type { ModelParameters } from '../../core/models/measurement.js';
import type { Failure } from '../../runtime/driver.js';
import { dutyCycleNotice } from '../../wire/radios.js';
import { addTraffic, noTraffic, type Traffic } from '../../wire/tally.js';
import { meanDisagreement } from '../score/disagreement.js';
import { collapsedShare, componentErrors, coverage, nees, rmse } from '../score/errors.js';
import { type Score, ScoreSheet } from '../score/sheet.js';
import { storedBytes } from './damage.js';
import { type RunManifest, type StepRecord, type TargetRecord, targetsOf } from './run-format.js';
import { FORMAT } from './stored.js';
import { type Figures, type RunSummary, ratesOf, readRunManifest, readSteps } from './summary.js';

function figuresOf({ errors, smoothed, lostAtStep }: Score): Figures {
  const lost = lostAtStep !== null || (errors.estimates > 0 ? false : null);
  return {
    armse: rmse(errors),
    armseSmoothed: rmse(smoothed),
    lost,
    lostAtStep,
    coverage: coverage(errors),
    nees: nees(errors),
  };
}

/** Sums up a run from what is on disk, so that a finished run, a partial one and `lcdpf report` all agree. */
export function summariseRun(folder: string): RunSummary {
  const totals = new RunTotals(folder, readRunManifest(folder));
  for (const record of readSteps(folder)) totals.add(record);
  totals.sheet.finish();
  return totals.summary();
}

/** A run's summary, kept up step by step. The smoothed errors lack the newest steps until the sheet is finished. */
export class RunTotals {
  readonly sheet: ScoreSheet<TargetRecord>;
  private readonly setup = noTraffic();
  private readonly total = noTraffic();
  private readonly phases = new Map<string, Traffic>();
  private readonly failures: Failure[] = [];
  private readonly notices: Set<string>;
  private readonly sums = {
    steps: 0,
    milliseconds: 0,
    socketBytes: 0,
    controlMessages: 0,
    controlBytes: 0,
    readingReals: 0,
    rounds: 0,
  };
  private readonly learned = new Map<string, Map<string, ModelParameters>>();
  private readonly trust = { steps: 0, trusted: 0 };
  private readonly disagreement = { sum: 0, count: 0 };
  private busiest: StepRecord['busiest'];
  private verdict: StepRecord['verdict'];
  private motionSigma: number | null = null;

  constructor(
    private readonly folder: string,
    private readonly manifest: RunManifest,
  ) {
    this.notices = new Set(manifest.notes);
    this.sheet = new ScoreSheet(manifest);
  }

  add(record: StepRecord): void {
    const { manifest, setup, total, phases, failures, notices, sums, learned, trust, sheet } = this;
    for (const notice of record.notices ?? []) notices.add(notice);
    for (const [phase, traffic] of Object.entries(record.traffic)) {
      addTraffic(record.step === 0 ? setup : total, traffic);
      if (record.step > 0) phases.set(phase, addTraffic(phases.get(phase) ?? noTraffic(), traffic));
    }
    this.verdict = record.verdict ?? this.verdict;
    if (record.step === 0) return;
    const targets = targetsOf(record, manifest.namesTargets);
    trust.steps += manifest.namesTargets ? targets.length : 1;
    for (const [target, own] of targets) {
      if (!own.doubted) trust.trusted++;
      this.motionSigma = own.answer?.motion?.sigma ?? this.motionSigma;
      for (const [k, keys] of own.learned?.entries() ?? []) {
        if (keys) learned.set(target, (learned.get(target) ?? new Map()).set(manifest.sensors[k].id, keys));
      }
    }
    sheet.add(record.step, targets, record.omat);
    this.busiest = record.busiest;
    this.disagreement.sum += record.disagreement.sum;
    this.disagreement.count += record.disagreement.count;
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
    sums.rounds += record.rounds;
    sums.readingReals += record.readingReals;
  }

  summary(): RunSummary {
    const { manifest, setup, total, phases, failures, notices, sums, learned, trust, sheet } = this;
    const { busiest, verdict, motionSigma } = this;
    const { lostMetres } = manifest;
    const learnedOf = (target: string): Record<string, ModelParameters> =>
      Object.fromEntries(learned.get(target) ?? []);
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
      partial: manifest.plannedSteps === null || sums.steps < manifest.plannedSteps,
      ...figuresOf(sheet.total),
      componentErrors: componentErrors(sheet.total.errors),
      collapsedShare: collapsedShare(sheet.total.errors),
      lostMetres,
      trusted: verdict?.trusted ?? null,
      checked: verdict?.checked ?? null,
      trustedShare: verdict && trust.steps > 0 ? trust.trusted / trust.steps : null,
      findings: verdict?.findings ?? [],
      learned: learnedOf(longest),
      motionSigma,
      disagreement: meanDisagreement(this.disagreement),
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
      notices: [...notices, ...dutyCycleNotice(manifest.radio, busiest && perStep(busiest.airSeconds))],
      traffic: {
        realsPerStep,
        setupReals: setup.reals,
        ...rates,
        setupBytes: setup.bytes,
        roundsPerStep: Number.isNaN(sums.rounds) ? null : perStep(sums.rounds),
        radio: manifest.radio ?? null,
        busiest: busiest
          ? {
              sensor: manifest.sensors[busiest.sensor].id,
              tied: busiest.tied ?? null,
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
      storedBytes: storedBytes(this.folder, manifest),
      folder: realpathSync(this.folder),
    };
  }
}
