import type { Gaussian } from '../../core/math/gaussian.js';
import type { Vector } from '../../core/math/matrix.js';
import { addErrors, type Errors, isLostAt, noErrors, scoreStep } from './errors.js';
import { type Answer, Smoother } from './smoother.js';

/** What is scored of one target in one step. */
export interface Scored {
  truth?: Vector;
  errors: Errors;
  answer?: Answer;
}

export interface Score {
  steps: number;
  errors: Errors;
  smoothed: Errors;
  lostAtStep: number | null;
}

const noScore = (): Score => ({ steps: 0, errors: noErrors(), smoothed: noErrors(), lostAtStep: null });

/** One target in one step, once it has been smoothed. */
export interface Smoothed<Step> {
  step: number;
  target: string;
  scored: Step;
  position: Gaussian;
  /** The position, and then whatever the motion adds, such as the velocity. */
  state: Gaussian;
}

/** Scores and smooths a run, target by target, in bounded memory. */
export class ScoreSheet<Step extends Scored> {
  readonly total = noScore();
  readonly scores = new Map<string, Score>();
  private readonly smoothers = new Map<string, Smoother<[step: number, Step]>>();
  /** Some answer came with its motion. A user's model gives none, and then nothing is smoothed. */
  private isSmoothed = false;
  private readonly omats = { steps: 0, metres: 0 };

  constructor(
    private readonly run: { dimensions: number; stepSeconds: number; lostMetres?: number },
    private readonly onSmoothed?: (smoothed: Smoothed<Step>) => void,
  ) {}

  get omat(): number | null {
    return this.omats.steps > 0 ? this.omats.metres / this.omats.steps : null;
  }

  /** The earliest step that has yet to be smoothed. */
  get unsmoothedFrom(): number {
    return Math.min(...[...this.smoothers.values()].map(({ oldest }) => oldest?.[0] ?? Number.POSITIVE_INFINITY));
  }

  add(step: number, targets: ReadonlyArray<readonly [string, Step]>, omat?: number): void {
    const { run, smoothers, total } = this;
    for (const target of smoothers.keys()) if (!targets.some(([name]) => name === target)) this.close(target);
    for (const [target, scored] of targets) {
      const score = this.scores.get(target) ?? noScore();
      this.scores.set(target, score);
      for (const each of [score, total]) {
        each.steps++;
        addErrors(each.errors, scored.errors);
        if (isLostAt(scored.errors, scored.truth, run.lostMetres)) each.lostAtStep ??= step;
      }
      this.isSmoothed ||= scored.answer?.motion !== undefined;
      if (!smoothers.has(target)) smoothers.set(target, this.smootherFor(target, score));
      smoothers.get(target)?.add([step, scored], scored.answer);
    }
    if (omat === undefined) return;
    this.omats.steps++;
    this.omats.metres += omat;
  }

  finish(): void {
    for (const target of this.smoothers.keys()) this.close(target);
    if (!this.isSmoothed) for (const score of [this.total, ...this.scores.values()]) score.smoothed = noErrors();
  }

  private close(target: string): void {
    this.smoothers.get(target)?.finish();
    this.smoothers.delete(target);
  }

  private smootherFor(target: string, score: Score): Smoother<[number, Step]> {
    return new Smoother(this.run.dimensions, this.run.stepSeconds, ([step, scored], position, state) => {
      const errors = scoreStep(scored.truth, [{ position }]);
      for (const { smoothed } of [score, this.total]) addErrors(smoothed, errors);
      this.onSmoothed?.({ step, target, scored, position, state });
    });
  }
}
