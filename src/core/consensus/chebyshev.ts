import type { Consensus, ConsensusContext, ConsensusKind } from './consensus.js';
import type { Exchange } from './exchange.js';
import { AverageConsensus, mix } from './metropolis.js';
import type { Neighbourhood } from './neighbourhood.js';
import { roundMaker, type Sum, type Summand, scaleInto, withCommon } from './summand.js';
import { type Survey, surveyNetwork } from './survey.js';

/** With `rounds: auto`, every sensor's share of every sum is within this much of 1. */
const SHARE_TOLERANCE = 0.25;

/** Averaging that is accelerated by what a survey shows of the network. That holds only while no message goes missing. */
export const chebyshev: ConsensusKind = { create: (context) => new ChebyshevConsensus(context), surveys: true };

class ChebyshevConsensus implements Consensus {
  private readonly plain: AverageConsensus;
  private accelerated: Sum | undefined;

  constructor(private readonly context: ConsensusContext) {
    this.plain = new AverageConsensus(context.neighbourhood, context.settings.metropolisRounds);
  }

  get rounds(): number | undefined {
    return this.accelerated ? undefined : this.plain.rounds;
  }

  *setUp(): Exchange<void> {
    const { neighbourhood, settings } = this.context;
    yield* this.plain.setUp();
    const survey = yield* surveyNetwork(neighbourhood);
    neighbourhood.survey = survey;
    this.accelerated = survey && acceleratedSum(neighbourhood, survey, settings.rounds);
  }

  relink(): Exchange<void> {
    return this.plain.relink();
  }

  /** It falls back only between steps, so that neighbours' rounds line up again as soon as they can. */
  beginStep(): void {
    const { neighbourhood } = this.context;
    if (!this.accelerated || !neighbourhood.troubled) return;
    this.accelerated = undefined;
    neighbourhood.notify(
      `messages went missing, so chebyshev sums fell back to ${this.plain.rounds} Metropolis rounds`,
    );
  }

  /** The fallback has a phase of its own, so that it is never mixed with a neighbour that has yet to fall back. */
  createSum(onEnd: (lastMove: number) => void): Sum {
    const fallback = this.plain.createSum(onEnd);
    return (summand, effort) =>
      this.accelerated?.(summand, effort) ?? fallback({ ...summand, phase: `${summand.phase}-fallback` }, effort);
  }
}

/**
 * Metropolis rounds combined by Chebyshev's recurrence, the polynomial that best damps the weight matrix's other
 * eigenvalues. After n rounds no share is further from 1 than K / Tₙ(peak).
 */
function acceleratedSum(around: Neighbourhood, survey: Survey, wanted: number | 'auto'): Sum {
  const { lowest, second } = survey.spectrum();
  const middle = (second + lowest) / 2;
  const halfWidth = Math.max((second - lowest) / 2, 1e-6);
  const peak = (1 - middle) / halfWidth;
  const roundsFor = (tolerance: number): number =>
    Math.max(survey.diameter, Math.ceil(Math.acosh(survey.links.length / tolerance) / Math.acosh(peak)));

  const least = roundsFor(1);
  const rounds = wanted === 'auto' ? roundsFor(SHARE_TOLERANCE) : Math.max(wanted, least);
  if (wanted !== 'auto' && wanted < least) {
    around.notify(`consensus.rounds is ${wanted}, too few for chebyshev to converge on this network: using ${least}`);
  }

  return function* (summand: Summand): Exchange<Float64Array> {
    const round = roundMaker(summand);
    let current: Float64Array = summand.values.slice();
    let previous = current;
    let ratio = 1 / peak; // Tₙ₋₁ / Tₙ
    let whole = true;
    for (let n = 0; n < rounds; n++) {
      const inbox = yield round(current);
      whole &&= !inbox.includes(undefined);
      const next = mix(current, inbox, around.weights, new Float64Array(current.length));
      const nextRatio = n === 0 ? ratio : 1 / (2 * peak - ratio);
      const gain = (n === 0 ? ratio : 2 * nextRatio) / halfWidth;
      const memory = n === 0 ? 0 : ratio * nextRatio;
      for (let i = 0; i < next.length; i++) next[i] = gain * (next[i] - middle * current[i]) - memory * previous[i];
      [previous, current, ratio] = [current, next, nextRatio];
      if (n + 1 < rounds)
        summand.onRound?.(
          withCommon(
            current.map((value) => around.size * value),
            summand,
          ),
        );
    }
    // The recurrence has negative weights, so one missing message spoils it. The sensor's own value is safer.
    scaleInto(current, whole && !around.troubled ? current : summand.values, around.size);
    return withCommon(current, summand);
  };
}
