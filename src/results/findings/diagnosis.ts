// Puts the sensors' verdicts into words. It decides no step's trust, and nothing that it works out goes back to a sensor.

import { BAD_RECORD, type Doubt, quorumMargin } from '../../core/estimation/integrity.js';
import type { SensorReport } from '../../core/estimation/sensor.js';
import type { Pair } from '../../core/estimation/swap.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import type { SharedSettings } from '../../core/peer/briefing.js';
import type { Finding, Verdict } from '../../finding.js';
import type { Plan } from '../../scenario/plan/plan.js';
import type { Snapshot } from '../../sources/snapshot.js';
import type { World } from '../../sources/world.js';
import type { TargetReport } from '../../wire/report.js';
import { type Answer, doubtOf, positionOf } from '../score/smoother.js';
import { explain, implausibleKey, type Symptoms, sigmaFinding, unitsFinding } from './misfit.js';
import { OdometryCheck } from './odometry.js';
import { ResidualStatistics } from './residual-statistics.js';
import { placeholderFindings, sensorFindings } from './sensors.js';
import { TruthCheck } from './truth.js';
import { UnitCheck } from './units.js';

/** A run is not trusted if more than this share of its steps with readings are not, and more than a few. The first steps are for settling. */
const DOUBTED_SHARE = 0.05;
const FORGIVEN_STEPS = 10;
export const SETTLING_STEPS = 32;
/** Two ranges are of about one place if they are under this many steps apart. */
const RECENT_STEPS = 10;

/** The report on the reference of a step's differences, if they all have the same. */
function sharedReference(reports: ReadonlyArray<TargetReport | undefined>): SensorReport | undefined {
  const references = reports.flatMap((report) => report?.reference ?? []);
  return references.every(({ sensor }) => sensor === references[0].sensor) ? references[0] : undefined;
}

export class Diagnosis {
  statistics!: ResidualStatistics[];
  /** The steps with readings. */
  steps = 0;
  /** Those in doubt, for each reason: while the sensors settled, and since. */
  private readonly early = new Map<Doubt, { steps: number; first: number }>();
  private readonly later = new Map<Doubt, { steps: number; first: number }>();
  private readonly units = new UnitCheck();
  private readonly odometry = new OdometryCheck();
  private latest: Doubt | undefined;
  private swapped: Pair[] = [];
  private shared!: SharedSettings;
  /** Nothing for a simulated target, whose readings are known to fit their model. */
  private recorded: World['recorded'];
  private readonly truth: TruthCheck;

  constructor(plan: Plan, recorded?: World['recorded']) {
    this.grow(plan, recorded);
    this.truth = new TruthCheck(this.shared.motion.stepSeconds);
  }

  /** The network has been laid out anew. The steps in doubt so far still count. */
  grow({ briefings }: Plan, recorded: World['recorded']): void {
    [this.shared, this.recorded] = [briefings[0].shared, recorded];
    this.statistics = briefings.map(({ self }) => new ResidualStatistics(self));
  }

  /** Takes one step, and gives the sensors' flag for it. */
  see(
    { step, observations, truth }: Snapshot,
    reports: ReadonlyArray<TargetReport | undefined>,
    answer?: Answer,
  ): boolean {
    const doubt = doubtOf(reports);
    // Where each sensor reports on all, one's word is enough.
    const everyone = reports.find((report) => (report?.sensors?.length ?? 0) > 1)?.sensors;
    const reference = sharedReference(reports);
    for (const [k, sensor] of this.statistics.entries()) {
      const own = everyone ? everyone[k] : reports[k]?.sensors?.[0];
      sensor.add(step, observations[k], reference?.sensor === k ? { ...own, ...reference } : own, !doubt);
    }
    this.odometry.add(step, reports.find((report) => report?.motion)?.motion);
    if (answer && truth && !doubt)
      this.truth.add(step, truth, positionOf(answer, this.shared.dimensions / this.shared.sources));
    if (observations.some(({ readings, isStarved }) => readings.length > 0 || isStarved)) {
      const doubts = ++this.steps > SETTLING_STEPS ? this.later : this.early;
      if (doubt)
        doubts.set(doubt, { first: doubts.get(doubt)?.first ?? step, steps: (doubts.get(doubt)?.steps ?? 0) + 1 });
      this.latest = doubt;
      this.swapped = reports.find((report) => report?.swapped)?.swapped ?? this.swapped;
      if (doubt)
        this.units.add(
          this.statistics.filter(({ spec, heardIn }) => spec.model === 'range' && step - heardIn < RECENT_STEPS),
        );
    }
    return !doubt;
  }

  /** On all the steps so far. A run that ends before the sensors have settled goes by its last step. */
  get verdict(): Verdict {
    const { shared, statistics, symptoms } = this;
    const isSettled = this.steps > SETTLING_STEPS;
    const steps = isSettled ? this.steps - SETTLING_STEPS : this.steps;
    const doubts = [...(isSettled ? this.later : this.early)].sort(([, a], [, b]) => b.steps - a.steps);
    const doubted = isSettled || this.latest ? doubts.reduce((sum, [, each]) => sum + each.steps, 0) : 0;
    // One short spell of doubt is forgiven, unless it is much of the run.
    const forgiven = Math.max(DOUBTED_SHARE * steps, Math.min(FORGIVEN_STEPS, BAD_RECORD * steps));
    const trusted = doubted <= (isSettled ? forgiven : 0);
    const sigma = symptoms && !symptoms.severalTags ? sigmaFinding(symptoms) : undefined;
    const cause = trusted
      ? undefined
      : this.causeOf(doubts[0][0], `in ${doubts[0][1].steps} of ${steps} steps, first at step ${doubts[0][1].first}`);
    // A track that is often wrong can blame no one sensor.
    const blames = !sigma && cause?.kind !== 'units' && doubted <= BAD_RECORD * steps;
    // Among fewer, leaving out any one of them makes the rest agree.
    const canOutvote =
      quorumMargin(statistics.filter((sensor) => sensor.steps > 0).length, 1, shared.learning.fixes) > 0;
    const { calibrates, fieldMetres } = shared.learning;
    const findings: Array<Finding | undefined | false> = [
      ...(this.recorded?.findings ?? []),
      sigma,
      !(sigma && cause?.kind === 'model') && cause,
      ...(blames && canOutvote ? sensorFindings(statistics, calibrates) : []),
      ...(blames ? placeholderFindings(statistics, calibrates, fieldMetres) : []),
      this.odometry.finding,
      trusted && this.recorded && this.truth.finding,
    ];
    return { trusted, findings: findings.filter((finding): finding is Finding => Boolean(finding)) };
  }

  private get symptoms(): Symptoms | undefined {
    const { model, fieldMetres } = this.shared.learning;
    const sensors = this.statistics.filter(({ spec, values }) => spec.model === model && values.count > 0);
    return sensors.length > 0 && Object.hasOwn(MEASUREMENTS, model)
      ? { sensors, model, fieldMetres, severalTags: this.recorded?.severalTags, likelyUnit: this.units.likelyUnit }
      : undefined;
  }

  private causeOf(doubt: Doubt, when: string): Finding {
    const { recorded, shared, symptoms } = this;
    const finding = (kind: Finding['kind'], message: string): Finding => ({ kind, sensors: [], message });
    if (doubt === 'starved')
      return finding(
        'clock',
        `Most readings were dropped because of their times ${when}. Give each line its time, and raise recording.lateness if they are late.`,
      );
    if (doubt === 'consensus') {
      const { metropolisRounds, roundsByPhase = {} } = shared.consensus;
      const fewest = Math.min(metropolisRounds, ...Object.values(roundsByPhase));
      return finding(
        'consensus',
        `The sensors' sums were far from agreeing ${when}. Raise consensus.rounds above ${fewest}, or set consensus.method to tree.`,
      );
    }
    if (doubt === 'collapse')
      return finding(
        'model',
        `The weights collapsed onto one or two particles ${when}. Raise filter.particles, check motion.sigma, or use lc-dpf with its guards.`,
      );
    if (doubt === 'ranges')
      return finding(
        'model',
        `The readings fitted the sensors' distances as ranges do ${when}, so set measurement.model to range. If they are amplitudes, set measurement.exponent.`,
      );
    const units = recorded && symptoms && unitsFinding(`The track was not trusted ${when}`, symptoms);
    if (units) return units;
    if (doubt === 'swap') {
      const pairs = this.swapped.map((pair) => pair.map((k) => this.statistics[k].spec.id));
      const named = pairs.map((ids) => ids.join(' and ')).join(', or ');
      const message = `The readings fitted better with ${named} at each other's positions ${when}. Check whether their ids or positions are swapped.`;
      return { kind: 'sensor', sensors: [...new Set(pairs.flat())], message };
    }
    if (doubt === 'rival') {
      const advice =
        shared.dimensions === 2
          ? 'Sensors that are few, or nearly in a line, leave a mirror image. Set area to where the target stays, or add a sensor away from the rest.'
          : 'Sensors that are few, or nearly in a plane, leave a mirror image. Set dimensions to 2, or mount a sensor at another height.';
      return finding('mirror', `Another place fitted the readings about as well ${when}. ${advice}`);
    }
    if (doubt === 'coasting')
      return finding(
        'model',
        `The readings were too few to fix a position ${when}. Check that enough sensors hear the target.`,
      );
    const symptom =
      (doubt === 'implausible' && symptoms && implausibleKey(symptoms)) ||
      `No position fitted most of the readings ${when}`;
    if (!recorded) return finding('model', `${symptom}. The filter or its motion model cannot follow this target.`);
    return symptoms
      ? explain(symptom, symptoms)
      : finding('model', `${symptom}. Check measurement.model and the units.`);
  }
}
