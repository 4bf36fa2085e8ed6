import { type Doubt, doubtOfAll } from '../../core/estimation/integrity.js';
import { type Gaussian, marginal } from '../../core/math/gaussian.js';
import {
  add,
  addVectors,
  apply,
  inverse,
  type Matrix,
  multiply,
  sandwich,
  transpose,
  zeroMatrix,
  zeros,
} from '../../core/math/matrix.js';
import { type LinearMotion, predictBy } from '../../core/models/motion.js';
import { stepOf } from '../../core/models/odometry.js';
import type { TargetReport } from '../../wire/report.js';

/** A step is smoothed by at least this many later ones, which bounds the memory. No target's motion lasts longer. */
const LATER_STEPS = 1000;

/** The network's answer in one step. */
export interface Answer {
  state: Gaussian;
  /** The position's covariance as reported, if that is wider than the state's. */
  reported?: Matrix;
  /** The motion that leads to it from the step before. A search has none, and neither has a user's model. */
  motion?: LinearMotion;
}

export function positionOf({ state, reported }: Answer, dimensions: number): Gaussian {
  const { mean, covariance } = marginal(state, dimensions);
  return { mean, covariance: reported ?? covariance };
}

function average(parts: readonly Gaussian[]): Gaussian {
  const share = 1 / parts.length;
  const [mean, covariance] = [zeros(parts[0].mean.length), zeroMatrix(parts[0].mean.length)];
  for (const part of parts)
    for (let i = 0; i < mean.length; i++) {
      mean[i] += share * part.mean[i];
      for (let j = 0; j < mean.length; j++) covariance[i][j] += share * part.covariance[i][j];
    }
  return { mean, covariance };
}

/** The mean of the sensors' states, which differ only by the error of their sums. */
export function answerOf(reports: ReadonlyArray<TargetReport | undefined>): Answer | undefined {
  const tracking = reports.filter((report) => report?.state !== undefined) as TargetReport[];
  if (tracking.length === 0) return undefined;
  const state = average(tracking.map((report) => report.state as Gaussian));
  const reported = average(tracking.map((report) => report.position as Gaussian)).covariance;
  const isSearched = tracking.some(({ searched }) => searched);
  return {
    state,
    reported: reported[0][0] === state.covariance[0][0] ? undefined : reported,
    motion: isSearched ? undefined : tracking.find(({ motion }) => motion)?.motion,
  };
}

/** Why the sensors that have an estimate do not trust it, if they do not. Every command shows this one flag. */
export function doubtOf(reports: ReadonlyArray<TargetReport | undefined>): Doubt | undefined {
  const doubts = reports.flatMap((report) => (report?.state ? [report.doubt] : []));
  return doubts.length > 0 ? doubtOfAll(doubts) : 'coasting';
}

/** The Rauch–Tung–Striebel smoother. It hands each position and whole state on in order, with what was given along with its step. */
export class Smoother<Step> {
  private held: Array<{ step: Step; answer: Answer }> = [];

  constructor(
    private readonly dimensions: number,
    private readonly stepSeconds: number,
    private readonly handOn: (step: Step, position: Gaussian, state: Gaussian) => void,
  ) {}

  add(step: Step, answer: Answer | undefined): void {
    if (!answer?.motion) this.finish();
    if (answer && this.held.push({ step, answer }) === 2 * LATER_STEPS) this.release(LATER_STEPS);
  }

  get oldest(): Step | undefined {
    return this.held[0]?.step;
  }

  finish(): void {
    this.release(this.held.length);
  }

  private release(count: number): void {
    const { dimensions, held } = this;
    const smoothed = held.map(({ answer }) => answer.state);
    for (let n = held.length - 2; n >= 0; n--) {
      const { motion } = held[n + 1].answer;
      if (motion) smoothed[n] = this.stepBack(smoothed[n], smoothed[n + 1], motion);
    }
    for (const [n, { step, answer }] of held.splice(0, count).entries()) {
      const { mean, covariance } = marginal(smoothed[n], dimensions);
      // Errors that last are not averaged away.
      const biasCovariance = answer.reported && add(answer.reported, answer.state.covariance, -1);
      this.handOn(
        step,
        { mean, covariance: biasCovariance ? add(covariance, biasCovariance) : covariance },
        smoothed[n],
      );
    }
  }

  private stepBack(filtered: Gaussian, next: Gaussian, motion: LinearMotion): Gaussian {
    const step = stepOf(motion, this.dimensions, this.stepSeconds, filtered.mean);
    const { mean, covariance: predicted } = predictBy(step, filtered);
    const gain = multiply(multiply(filtered.covariance, transpose(step.transition)), inverse(predicted));
    const surprise = addVectors(next.mean, mean, -1);
    return {
      mean: addVectors(filtered.mean, apply(gain, surprise)),
      covariance: add(filtered.covariance, sandwich(gain, add(next.covariance, predicted, -1))),
    };
  }
}
