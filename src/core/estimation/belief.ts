// The few places that the target may be in, and the odds between them.

import { type Gaussian, mahalanobis, marginal, varianceOver } from '../math/gaussian.js';
import { add, dot, trace, type Vector } from '../math/matrix.js';
import { distanceOutside, type Polygon } from '../math/polygon.js';
import type { Calibration } from './calibration/calibration.js';
import { type Channel, type Fitted, History } from './channel.js';
import type { EstimationContext } from './context.js';
import { usualPlaces } from './motion/field-prior.js';

/** The track and two rivals: a mirror image, and whatever a search has found. */
const MOST_HYPOTHESES = 3;
/** Evidence fades over this many steps. Errors last, so those are worth only this many independent ones. */
export const EVIDENCE_STEPS = 32;
const INDEPENDENT_STEPS = 8;
/** Two places within this many squared deviations are one. */
export const SAME_PLACE = 16;
/** A rival fits about as well while its odds are better than 1 in e to this power, and is dropped at three times that. */
export const DECISIVE = 3;
/** A place this many of the field's squared deviations from its centre lies outside it. */
const OUTSIDE = 6;
/** The prior on where the target is has Student's tail with this freedom, which is heavy enough to find it far outside. */
const PLACE_FREEDOM = 2;

/** How the samples of each channel at hand have fitted one hypothesis. */
export class Histories {
  private readonly all = new Map<Channel, History>();

  of(channel: Channel): History {
    let history = this.all.get(channel);
    if (!history) {
      history = new History();
      this.all.set(channel, history);
    }
    return history;
  }
}

export interface Hypothesis {
  state: Gaussian;
  /** Of this step's update, once there has been one. */
  fit?: Fitted;
  calibration?: Calibration;
  histories: Histories;
  /** Its recent log-likelihood, less that of the lead. */
  evidence: number;
  /** The logarithm of the odds against it before any evidence, such as those against a jump. */
  penalty: number;
  /** A mirror image starts at rest, so its first step's score says only that the target moves. */
  isAtRest?: boolean;
}

export function newHypothesis(state: Gaussian, calibration: Calibration | undefined): Hypothesis {
  return { state, calibration, histories: new Histories(), evidence: 0, penalty: 0 };
}

export class Belief {
  /** The leading one is first. */
  hypotheses: Hypothesis[];
  readonly most: number;
  /** A level that drifts can stand in for any distance from the field, so a track out there means little. */
  readonly seesRange: boolean;
  private readonly field: Gaussian;
  private readonly places: Gaussian;
  private readonly area: Polygon | undefined;

  constructor(
    first: Hypothesis,
    { area, field, learning, sources }: Pick<EstimationContext, 'area' | 'field' | 'learning' | 'sources'>,
  ) {
    this.seesRange = learning.level?.among !== 'drifting';
    [this.hypotheses, this.field, this.places, this.area] = [[first], field, usualPlaces(field), area];
    // No reading tells sources apart, so another order of them is no rival.
    this.most = sources > 1 ? 1 : MOST_HYPOTHESES;
  }

  get lead(): Hypothesis {
    return this.hypotheses[0];
  }

  /** The places other than the lead's that are not yet ruled out. */
  get rivals(): Vector[] | undefined {
    if (this.hypotheses.length === 1) return undefined;
    return this.hypotheses.slice(1).map(({ state }) => state.mean.slice(0, this.field.mean.length));
  }

  /** Whether another place is about as likely. A mirror image must lose by the readings, and not by where targets usually are. */
  hasRival(isMirrored: boolean): boolean {
    const { hypotheses, lead } = this;
    const isClose = (each: Hypothesis, byPlace: boolean): boolean =>
      this.logWeight(each, byPlace) > this.logWeight(lead, byPlace) - DECISIVE;
    return hypotheses.some((each) => each !== lead && (isClose(each, true) || (isMirrored && isClose(each, false))));
  }

  /** The position, with a covariance that allows for errors that last. */
  positionOf({ state, calibration }: Hypothesis): Gaussian {
    const { mean, covariance } = marginal(state, this.field.mean.length);
    return { mean, covariance: calibration ? add(covariance, calibration.biasCovariance) : covariance };
  }

  /** It says no more than that the target is somewhere in the field, or as far outside it. */
  isAdrift(state: Gaussian): boolean {
    const { mean, covariance } = marginal(state, this.field.mean.length);
    const isWide = trace(covariance) > trace(this.field.covariance);
    // Weak readings leave a track that wide for good, and a search could only give the same.
    return isWide && (this.seesRange ? trace(covariance) > dot(mean, mean) : mahalanobis(this.field, mean) > OUTSIDE);
  }

  /** A prior that is nearly as wide as the field says nothing of where the target starts. */
  isVague(prior: Gaussian): boolean {
    return 2 * varianceOver(prior, this.field.mean.length) > trace(this.field.covariance);
  }

  logWeight({ state, calibration, evidence, penalty }: Hypothesis, byPlace = true): number {
    const { area, field } = this;
    const { mean, covariance } = marginal(state, field.mean.length);
    const outside = area ? distanceOutside(area, mean) ** 2 / trace(covariance) : 0;
    const remote = (PLACE_FREEDOM + mean.length) * Math.log(1 + mahalanobis(this.places, mean) / PLACE_FREEDOM);
    const logWeight = evidence - penalty + (calibration?.logPrior ?? 0) - ((byPlace ? remote : 0) + outside) / 2;
    return Number.isNaN(logWeight) ? Number.NEGATIVE_INFINITY : logWeight;
  }

  /** Takes the score that each had in one step. */
  observe(scores: readonly number[]): void {
    for (const [h, each] of this.hypotheses.entries()) {
      if (!each.isAtRest)
        each.evidence += (INDEPENDENT_STEPS * (scores[h] - scores[0]) - each.evidence) / EVIDENCE_STEPS;
      each.isAtRest = false;
    }
    this.prune();
  }

  /**
   * Takes what a search has found, whose evidence is counted from what the lead has on the same readings. One step's
   * readings may be a glitch, so another place gets only just ahead, which does not yet make it the lead.
   */
  admit(newcomers: readonly Hypothesis[], leadEvidence: number): void {
    const { lead } = this;
    for (const each of newcomers) {
      each.evidence -= leadEvidence;
      const ahead = this.logWeight(each) - this.logWeight(lead);
      if (ahead > 0 && this.most > 1 && this.isApart(lead, each)) each.evidence -= ahead - ahead / (1 + ahead);
    }
    this.hypotheses = [...this.hypotheses, ...newcomers.filter(({ state }) => !this.isAdrift(state))];
    this.prune();
  }

  /** With no track to defend, what a search has found is all there is. */
  replace(found: readonly Hypothesis[]): void {
    this.hypotheses = found.toSorted((a, b) => this.logWeight(b) - this.logWeight(a));
    const { penalty } = this.lead;
    for (const each of found) each.penalty = Math.max(0, each.penalty - penalty);
    this.prune();
  }

  /** Ranks them, and drops those that are ruled out or in the place of a better one. */
  private prune(): void {
    const { hypotheses, lead } = this;
    if (hypotheses.length === 1) return;
    // The lead has a head start, so that a tie does not make the track leap to and fro.
    const ranks = new Map(hypotheses.map((each) => [each, this.logWeight(each) + Number(each === lead)]));
    const [[best, top], ...rest] = [...ranks].sort(([, a], [, b]) => b - a);
    const kept = [best];
    for (const [each, rank] of rest) {
      const isOpen = kept.length < this.most && rank > top - 3 * DECISIVE;
      if (isOpen && kept.every((better) => this.isApart(better, each))) kept.push(each);
    }
    const { evidence, penalty } = best;
    for (const each of kept) {
      each.evidence -= evidence;
      // Once the track has jumped, the odds against that are spent, and fade as evidence does.
      if (best !== lead) [each.evidence, each.penalty] = [each.evidence - each.penalty + penalty, 0];
    }
    this.hypotheses = kept;
  }

  /** A wide hypothesis must not swallow a sharp one, as one on a line of sensors would those to either side. */
  private isApart(better: Hypothesis, other: Hypothesis): boolean {
    const [a, b] = [this.positionOf(better), this.positionOf(other)];
    return Math.max(mahalanobis(a, b.mean), mahalanobis(b, a.mean)) > SAME_PLACE;
  }
}
