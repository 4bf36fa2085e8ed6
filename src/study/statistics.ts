import { basename } from 'node:path';
import { meanDisagreement } from '../results/score/disagreement.js';
import {
  addErrors,
  collapsedShare,
  componentErrors,
  coverage,
  type Errors,
  nees,
  noErrors,
  rmse,
} from '../results/score/errors.js';
import type { Interval, StudyResult } from '../results/store/study-format.js';
import type { Cell, Trial } from '../results/store/study-plan.js';
import { ratesOf } from '../results/store/summary.js';
import { dutyCycleNotice } from '../wire/radios.js';
import { addTraffic, noTraffic, type Traffic } from '../wire/tally.js';
import { NO_BOUND } from './bound.js';

const MOST_NOTICES = 10;
const NO_DELAY = 'faults.delay has no effect in a study, which runs in memory. Use lcdpf run to time it over sockets';

/** The 97.5% point of Student's t: exact for one and two degrees of freedom, and then within 1% by Fisher's series. */
export function studentT(freedom: number): number {
  if (freedom <= 2) return freedom === 1 ? 12.706 : 4.303;
  return 1.959964 + 2.372272 / freedom + 2.822499 / freedom ** 2 + 2.55585 / freedom ** 3;
}

/** A mean over runs, with its uncertainty (Welford's method). */
export class RunningMean {
  count = 0;
  mean = 0;
  private spread = 0;

  add(value: number): void {
    const before = value - this.mean;
    this.mean += before / ++this.count;
    this.spread += before * (value - this.mean);
  }

  /** Half the width of Student's 95% interval. */
  get margin(): number {
    return studentT(this.count - 1) * Math.sqrt(this.spread / (this.count - 1) / this.count);
  }
}

/** Of squared errors, one from each run. */
class MeanSquare extends RunningMean {
  get root(): number | null {
    return this.count > 0 ? Math.sqrt(this.mean) : null;
  }

  /** Student's interval for the mean, carried through the square root. */
  get interval(): Interval {
    if (this.count < 2) return null;
    return [Math.sqrt(Math.max(0, this.mean - this.margin)), Math.sqrt(this.mean + this.margin)];
  }
}

/** Errors of some of a cell's runs. */
class Sample {
  readonly errors: Errors = noErrors();
  readonly overall = new MeanSquare();
  readonly byStep: MeanSquare[] = [];

  add({ errors, squaredByStep }: Trial): void {
    addErrors(this.errors, errors);
    if (errors.estimates > 0) this.overall.add(errors.squared / errors.estimates);
    for (const [i, squared] of squaredByStep.entries()) {
      this.byStep[i] ??= new MeanSquare();
      if (squared !== null) this.byStep[i].add(squared);
    }
  }
}

/** Sums up one cell. Trials come in the order of their runs, so the digits never vary. */
export class CellStatistics {
  readonly keptRuns = new Map<number, number>();
  private readonly bounds = new MeanSquare();
  private readonly smoothed = noErrors();
  private readonly all = new Sample();
  private readonly kept = new Sample();
  private readonly phases = new Map<string, Traffic>();
  private readonly notices = new Set<string>();
  private readonly disagreement = { sum: 0, count: 0 };
  private runs = 0;
  private lostRuns = 0;
  private steps = 0;
  private rounds = 0;
  private setupReals = 0;
  private setupBytes = 0;
  private busiestAirSeconds = 0;
  private omats: number | undefined;
  private hasRadio = true;

  get bound(): number | null {
    return [...this.notices].some((notice) => notice.startsWith(NO_BOUND)) ? null : this.bounds.root;
  }

  add(trial: Trial): void {
    this.runs++;
    this.steps += trial.squaredByStep.length;
    this.rounds += trial.rounds;
    this.disagreement.sum += trial.disagreement.sum;
    this.disagreement.count += trial.disagreement.count;
    this.setupReals += trial.setupReals;
    this.setupBytes += trial.setupBytes;
    this.busiestAirSeconds += trial.busiestAirSeconds;
    this.hasRadio &&= !Number.isNaN(trial.setupBytes);
    if (trial.omat !== undefined) this.omats = (this.omats ?? 0) + trial.omat;
    this.all.add(trial);
    if (trial.lostAtStep === null) this.kept.add(trial);
    else this.lostRuns++;
    if (trial.lostAtStep === null && trial.errors.estimates > 0)
      this.keptRuns.set(trial.run, trial.errors.squared / trial.errors.estimates);
    if (trial.bound !== null) this.bounds.add(trial.bound);
    if (trial.smoothed) addErrors(this.smoothed, trial.smoothed);
    for (const [phase, traffic] of Object.entries(trial.traffic)) {
      this.phases.set(phase, addTraffic(this.phases.get(phase) ?? noTraffic(), traffic));
    }
    for (const notice of trial.notices)
      if (this.notices.size < MOST_NOTICES || notice.startsWith(NO_BOUND)) this.notices.add(notice);
  }

  result({ scenario, settings }: Cell, bound: number | null): StudyResult {
    const { all, kept, runs, steps } = this;
    const total = [...this.phases.values()].reduce((sum, traffic) => addTraffic(sum, traffic), noTraffic());
    const { realsPerStep, bytesPerStep, ...rates } = ratesOf(total, steps, this.hasRadio);
    const counted = (value: number): number | null => (this.hasRadio ? value : null);
    const phases = [...this.phases]
      .filter(([, { reals }]) => reals > 0)
      .map(([phase, { reals }]) => [phase, reals / steps]);
    const keptByStep = all.byStep.map((_, i): MeanSquare | undefined => kept.byStep[i]);
    return {
      filter: basename(scenario.filter.name),
      settings,
      runs,
      steps: all.byStep.length,
      armse: rmse(all.errors),
      armseInterval: all.overall.interval,
      armseKept: rmse(kept.errors),
      armseKeptInterval: kept.overall.interval,
      armseSmoothed: rmse(this.smoothed),
      componentErrors: componentErrors(all.errors),
      collapsedShare: collapsedShare(all.errors),
      omat: this.omats && this.omats / runs,
      lostRuns: this.lostRuns,
      coverage: coverage(all.errors),
      nees: nees(all.errors),
      disagreement: meanDisagreement(this.disagreement),
      bound,
      traffic: {
        realsPerStep,
        setupReals: this.setupReals / Math.max(runs, 1),
        ...rates,
        bytesPerStep: counted(bytesPerStep),
        setupBytes: counted(this.setupBytes / Math.max(runs, 1)),
        busiestAirSecondsPerStep: counted(this.busiestAirSeconds / Math.max(steps, 1)),
        roundsPerStep: Number.isNaN(this.rounds) ? null : this.rounds / Math.max(steps, 1),
        phases: Object.fromEntries(phases),
      },
      notices: [
        ...this.notices,
        ...dutyCycleNotice(scenario.radio, this.busiestAirSeconds / steps).map(
          (text) => `${basename(scenario.filter.name)}: ${text}`,
        ),
        ...(scenario.faults.delay > 0 ? [NO_DELAY] : []),
      ],
      rmseByStep: all.byStep.map((step) => step.root),
      rmseKeptByStep: keptByStep.map((step) => step?.root ?? null),
      rmseKeptIntervalByStep: keptByStep.map((step) => step?.interval ?? null),
    };
  }
}
