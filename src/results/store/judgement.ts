import { addVectors } from '../../core/math/matrix.js';
import type { Finding } from '../../finding.js';
import type { Snapshot } from '../../sources/snapshot.js';
import type { LiveWorld } from '../../sources/world.js';
import type { StepReport } from '../../wire/report.js';
import { Diagnosis } from '../findings/diagnosis.js';
import { addErrors, noErrors, scoreState } from '../score/errors.js';
import { answerOf, doubtOf } from '../score/smoother.js';
import { namesTargets, omatOf, type TargetStep } from '../score/targets.js';
import type { StepRecord, TargetRecord } from './run-format.js';

/** A run that is killed has a verdict that is at most this many steps old, or five times that once it is long. */
const VERDICT_STEPS = 20;
const LONG_RUN_STEPS = 2000;
/** A tag with readings in fewer steps than this was only passing, and has no say in the run's verdict. */
const SETTLED_STEPS = 30;
/** The verdicts of so many tags that have gone are kept. */
const MOST_GONE = 200;

export type Judged = Pick<StepRecord, keyof TargetRecord | 'time' | 'targets' | 'omat' | 'verdict'>;
type Verdict = NonNullable<StepRecord['verdict']>;

/** Makes the part of a step's record that says what the answer is, and how far it can be trusted. */
export class Judgement {
  private readonly diagnoses = new Map<string, Diagnosis>();
  private stored = '';

  constructor(private world: LiveWorld) {}

  /** Sensors have joined. */
  grow(world: LiveWorld): void {
    this.world = world;
    for (const diagnosis of this.diagnoses.values()) diagnosis.grow(world, world.recorded);
  }

  of(snapshot: Snapshot, reports: ReadonlyArray<StepReport | undefined>, targets: readonly TargetStep[]): Judged {
    const { diagnoses, world } = this;
    const { step } = snapshot;
    if (step === 0) return { errors: noErrors(), verdict: this.newVerdict() };
    const records = targets.map((target): [string, TargetRecord] => [target.target, this.recordOf(target)]);
    for (const [target, { steps }] of diagnoses) {
      const isPresent = records.some(([name]) => name === target);
      if (!isPresent && (steps < SETTLED_STEPS || diagnoses.size > MOST_GONE + records.length))
        diagnoses.delete(target);
    }
    const errors = records.reduce((sum, [, record]) => addErrors(sum, record.errors), noErrors());
    const isDue = step % (step > LONG_RUN_STEPS ? 5 * VERDICT_STEPS : VERDICT_STEPS) === 0;
    const own = namesTargets(world) ? { targets: records, omat: omatOf(world, snapshot, reports) } : records[0]?.[1];
    // A spread that gains keys takes a new hidden class each time, which only a full collection frees.
    return Object.assign({}, own, {
      errors,
      time: Number(snapshot.time.toFixed(6)),
      verdict: isDue || step === world.steps || snapshot.isLast ? this.newVerdict() : undefined,
    });
  }

  private recordOf({ target, snapshot, reports }: TargetStep): TargetRecord {
    const { diagnoses, world } = this;
    const { origin } = world.layout;
    const diagnosis = diagnoses.get(target) ?? new Diagnosis(world, world.recorded);
    diagnoses.set(target, diagnosis);
    const answer = answerOf(reports);
    const trusted = diagnosis.see(snapshot, reports, answer);
    const own = diagnosis.statistics.map(({ report }, k) => (reports[k] ? report : undefined));
    const residuals = own.map((report) =>
      report?.residual === undefined ? null : Number((report.residual / report.sigma).toPrecision(3)),
    );
    const absolute = answer?.state.mean.map((value, i) => value + (i < world.scenario.dimensions ? origin[i] : 0));
    return {
      truth: snapshot.truth && addVectors(snapshot.truth, origin),
      errors: scoreState(snapshot, reports, world.components),
      answer: answer && absolute && { ...answer, state: { ...answer.state, mean: absolute } },
      doubted: !trusted || undefined,
      doubt: doubtOf(reports),
      unread: snapshot.observations.every(({ readings }) => readings.length === 0) || undefined,
      rivals: reports.find((report) => report?.rivals)?.rivals?.map((place) => addVectors(place, origin)),
      residuals: residuals.some((residual) => residual !== null) ? residuals : undefined,
      disagreeing: own.flatMap((report, k) => (report?.disagrees ? k : [])),
      learned: own.some((report) => report?.learned) ? own.map((report) => report?.learned ?? null) : undefined,
    };
  }

  private newVerdict(): Verdict | undefined {
    const verdict = this.verdict();
    const before = this.stored;
    this.stored = JSON.stringify(verdict);
    return this.stored === before ? undefined : verdict;
  }

  private verdict(): Verdict {
    const all = [...this.diagnoses].map(([target, { steps, verdict }]) => ({ target, steps, ...verdict }));
    const checked = this.world.measurements.every(({ additive }) => additive);
    if (!namesTargets(this.world))
      return { trusted: all[0]?.trusted ?? true, checked, findings: all[0]?.findings ?? [] };
    const settled = all.filter(
      ({ steps }) => steps >= Math.min(SETTLED_STEPS, Math.max(...all.map((each) => each.steps))),
    );
    // What several tags find of one sensor, or of the layout, is said once.
    const findings = new Map<string, Finding>();
    const isTagged = this.world.scenario.sources === 1;
    for (const { target, findings: own } of settled) {
      for (const finding of own) {
        const key = `${finding.kind} ${finding.sensors}`;
        if (!findings.has(key))
          findings.set(key, isTagged ? { ...finding, message: `Tag ${target}: ${finding.message}` } : finding);
      }
    }
    const untrusted = all.filter(({ trusted }) => !trusted).map(({ target }) => target);
    return { trusted: settled.every(({ trusted }) => trusted), checked, findings: [...findings.values()], untrusted };
  }
}
