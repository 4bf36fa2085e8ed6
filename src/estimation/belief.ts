// The few places that the target may be in, and the odds between them.

import { type Gaussian, mahalanobis, marginal } from '../math/gaussian.js';
import { add, dot, trace, type Vector } from '../math/matrix.js';
import { distanceOutside, type Polygon } from '../math/polygon.js';
import type { Calibration } from './calibration.js';
import type { Site } from './channel.js';
import { GATE, WINDOW_STEPS } from './scales.js';

/** The track and two rivals: a mirror image, and whatever a search has found. */
export const MOST_HYPOTHESES = 3;
/** Errors last, so a window's evidence is worth only this many independent steps. */
const INDEPENDENT_STEPS = 8;
/** A rival fits about as well while its odds are better than 1 in e to this power, and is dropped at three times that. */
export const DECISIVE = 3;
/** The prior on where the target is has Student's tail with this freedom, which is heavy enough to find it far outside. */
const PLACE_FREEDOM = 2;

export interface Hypothesis {
  state: Gaussian;
  /** The last update's prior and posterior, over all blocks. */
  prior?: Gaussian;
  fit?: Gaussian;
  calibration?: Calibration;
  /** For each sensor at hand, one for each of its channels. */
  sites: Site[][];
  /** Its recent log-likelihood, less that of the lead. */
  evidence: number;
  /** The logarithm of the odds against it before any evidence, such as those against a jump. */
  handicap: number;
  /** A mirror image starts at rest, so its first step's score says only that the target moves. */
  isAtRest?: boolean;
}

export class Belief {
  /** The leading one is first. */
  hypotheses: Hypothesis[];

  constructor(
    first: Hypothesis,
    private readonly field: Gaussian,
    private readonly area: Polygon | undefined,
    private readonly most: number,
  ) {
    this.hypotheses = [first];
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
    return { mean, covariance: calibration ? add(covariance, calibration.lasting) : covariance };
  }

  /** It says no more than that the target is somewhere in the field, or as far outside it. */
  isAdrift(state: Gaussian): boolean {
    const { mean, covariance } = marginal(state, this.field.mean.length);
    return 2 * trace(covariance) > Math.max(trace(this.field.covariance), dot(mean, mean));
  }

  logWeight({ state, calibration, evidence, handicap }: Hypothesis, byPlace = true): number {
    const { area, field } = this;
    const { mean, covariance } = marginal(state, field.mean.length);
    const outside = area ? distanceOutside(area, mean) ** 2 / trace(covariance) : 0;
    const remote = (PLACE_FREEDOM + mean.length) * Math.log(1 + mahalanobis(field, mean) / PLACE_FREEDOM);
    const logWeight = evidence - handicap + (calibration?.logPrior ?? 0) - ((byPlace ? remote : 0) + outside) / 2;
    return Number.isNaN(logWeight) ? Number.NEGATIVE_INFINITY : logWeight;
  }

  /** Takes the score that each had in one step. */
  observe(scores: readonly number[]): void {
    for (const [h, each] of this.hypotheses.entries()) {
      if (!each.isAtRest) each.evidence += (INDEPENDENT_STEPS * (scores[h] - scores[0]) - each.evidence) / WINDOW_STEPS;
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
    const { handicap } = this.lead;
    for (const each of found) each.handicap = Math.max(0, each.handicap - handicap);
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
    const { evidence, handicap } = best;
    for (const each of kept) {
      each.evidence -= evidence;
      // Once the track has jumped, the odds against that are spent, and fade as evidence does.
      if (best !== lead) [each.evidence, each.handicap] = [each.evidence - each.handicap + handicap, 0];
    }
    this.hypotheses = kept;
  }

  private isApart(better: Hypothesis, other: Hypothesis): boolean {
    return mahalanobis(this.positionOf(better), other.state.mean.slice(0, this.field.mean.length)) > GATE;
  }
}
