import type { Verdict } from '../finding.js';
import { Examiner } from '../findings/examiner.js';
import { answerOf } from '../score/smoother.js';
import type { StepReport } from '../wire/report.js';
import type { Moment, World } from '../world/world.js';
import type { StepRecord } from './run-format.js';

/** A run that is killed has a verdict that is at most this many steps old. */
const VERDICT_STEPS = 20;

type Judged = Pick<StepRecord, 'time' | 'answer' | 'doubted' | 'residuals' | 'disagreeing' | 'learned' | 'verdict'>;

/** Makes the part of a step's record that says how far its answer can be trusted. */
export class Judgement {
  private readonly examiner: Examiner;
  private stored = '';

  constructor(private readonly world: World) {
    this.examiner = new Examiner(world, world.recorded);
  }

  of(moment: Moment, reports: ReadonlyArray<StepReport | undefined>): Judged {
    const { examiner, world } = this;
    const { step } = moment;
    if (step === 0) return { verdict: this.newVerdict() };
    const answer = answerOf(reports);
    const trusted = examiner.see(moment, reports, answer);
    const audits = examiner.dossiers.map(({ audit }, k) => (reports[k] ? audit : undefined));
    const residuals = audits.map((audit) =>
      audit?.residual === undefined ? null : Number((audit.residual / audit.sigma).toPrecision(3)),
    );
    const { origin } = world.layout;
    const absolute = answer?.state.mean.map((value, i) => value + (i < world.scenario.dimensions ? origin[i] : 0));
    return {
      time: Number(moment.time.toFixed(6)),
      answer: answer && absolute && { ...answer, state: { ...answer.state, mean: absolute } },
      doubted: !trusted || undefined,
      residuals: residuals.some((residual) => residual !== null) ? residuals : undefined,
      disagreeing: audits.flatMap((audit, k) => (audit?.disagrees ? k : [])),
      learned: audits.some((audit) => audit?.learned) ? audits.map((audit) => audit?.learned ?? null) : undefined,
      verdict: step % VERDICT_STEPS === 0 || step === world.steps ? this.newVerdict() : undefined,
    };
  }

  private newVerdict(): Verdict | undefined {
    const { verdict } = this.examiner;
    const before = this.stored;
    this.stored = JSON.stringify(verdict);
    return this.stored === before ? undefined : verdict;
  }
}
