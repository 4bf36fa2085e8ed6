import type { Finding } from '../finding.js';
import { Examiner } from '../findings/examiner.js';
import { addVectors } from '../math/matrix.js';
import { addErrors, noErrors, scoreStep } from '../score/errors.js';
import { answerOf } from '../score/smoother.js';
import { namesTargets, omatOf, type TargetStep } from '../score/targets.js';
import type { StepReport } from '../wire/report.js';
import type { LiveWorld, Moment } from '../world/world.js';
import type { StepRecord, TargetRecord } from './run-format.js';

/** A run that is killed has a verdict that is at most this many steps old. */
const VERDICT_STEPS = 20;
/** A tag with readings in fewer steps than this was only passing, and has no say in the run's verdict. */
const SETTLED_STEPS = 30;
/** The verdicts of so many tags that have gone are kept. */
const MOST_GONE = 200;

export type Judged = Pick<StepRecord, keyof TargetRecord | 'time' | 'targets' | 'omat' | 'verdict'>;
type Verdict = NonNullable<StepRecord['verdict']>;

/** Makes the part of a step's record that says what the answer is, and how far it can be trusted. */
export class Judgement {
  private readonly examiners = new Map<string, Examiner>();
  private stored = '';

  constructor(private readonly world: LiveWorld) {}

  of(moment: Moment, reports: ReadonlyArray<StepReport | undefined>, targets: readonly TargetStep[]): Judged {
    const { examiners, world } = this;
    const { step } = moment;
    if (step === 0) return { errors: noErrors(), verdict: this.newVerdict() };
    const records = targets.map((target): [string, TargetRecord] => [target.target, this.recordOf(target)]);
    for (const [target, { steps }] of examiners) {
      const isPresent = records.some(([name]) => name === target);
      if (!isPresent && (steps.all < SETTLED_STEPS || examiners.size > MOST_GONE + records.length))
        examiners.delete(target);
    }
    const errors = records.reduce((sum, [, record]) => addErrors(sum, record.errors), noErrors());
    return {
      ...(namesTargets(world) ? { targets: records, omat: omatOf(world, moment, reports) } : records[0]?.[1]),
      errors,
      time: Number(moment.time.toFixed(6)),
      verdict: step % VERDICT_STEPS === 0 || step === world.steps || moment.isLast ? this.newVerdict() : undefined,
    };
  }

  private recordOf({ target, moment, reports }: TargetStep): TargetRecord {
    const { examiners, world } = this;
    const { origin } = world.layout;
    const examiner = examiners.get(target) ?? new Examiner(world, world.recorded);
    examiners.set(target, examiner);
    const answer = answerOf(reports);
    const trusted = examiner.see(moment, reports, answer);
    const audits = examiner.dossiers.map(({ audit }, k) => (reports[k] ? audit : undefined));
    const residuals = audits.map((audit) =>
      audit?.residual === undefined ? null : Number((audit.residual / audit.sigma).toPrecision(3)),
    );
    const absolute = answer?.state.mean.map((value, i) => value + (i < world.scenario.dimensions ? origin[i] : 0));
    return {
      truth: moment.truth && addVectors(moment.truth, origin),
      errors: scoreStep(moment.truth, reports),
      answer: answer && absolute && { ...answer, state: { ...answer.state, mean: absolute } },
      doubted: !trusted || undefined,
      residuals: residuals.some((residual) => residual !== null) ? residuals : undefined,
      disagreeing: audits.flatMap((audit, k) => (audit?.disagrees ? k : [])),
      learned: audits.some((audit) => audit?.learned) ? audits.map((audit) => audit?.learned ?? null) : undefined,
    };
  }

  private newVerdict(): Verdict | undefined {
    const verdict = this.verdict();
    const before = this.stored;
    this.stored = JSON.stringify(verdict);
    return this.stored === before ? undefined : verdict;
  }

  private verdict(): Verdict {
    const all = [...this.examiners].map(([target, { steps, verdict }]) => ({ target, steps: steps.all, ...verdict }));
    if (!namesTargets(this.world)) return { trusted: all[0]?.trusted ?? true, findings: all[0]?.findings ?? [] };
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
    return { trusted: settled.every(({ trusted }) => trusted), findings: [...findings.values()], untrusted };
  }
}
