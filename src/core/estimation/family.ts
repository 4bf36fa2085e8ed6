import type { Exchange } from '../consensus/exchange.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Belief, Hypothesis } from './belief.js';
import type { EstimationContext } from './context.js';
import type { Factor, Tally } from './factors/factor.js';
import type { Doubt } from './integrity.js';
import type { Sensors } from './sensors.js';
import { DAMPED_PASSES, dampingsOf, LONG_SUM_EFFORT, type Problem, TALLIES_WITH_POWER } from './update.js';

/** One scan's work for a filter. */
export interface Task {
  /** Each hypothesis's state is its prediction. */
  belief: Belief;
  sensors: Sensors;
  /** With no track, the filter still takes part in every sum, so that it stays in step with sensors that have one. */
  isSearching: boolean;
}

export interface Outcome {
  /** One for each hypothesis. */
  tallies: readonly Tally[];
  effectiveParticles?: number;
  /** The filter's own. */
  doubt?: Doubt;
}

/** A way of weighing readings: by Gaussian factors, or by particles. The rest of the estimator serves each alike. */
export interface Family {
  /** Replaces each hypothesis's prediction with its posterior. */
  update(task: Task): Exchange<Outcome>;
  /** At the end of each step: the state that the track goes on from, and whether a search found it. */
  goOnFrom?(state: Gaussian, isSearched: boolean): void;
  /** It cannot go on from any state but its own, so it is only monitored. */
  readonly isSealed?: boolean;
}

/** A scan's Gaussian update, which is all of `lean` and the proposal of a particle filter. */
export function problemOf(
  { belief, sensors, isSearching }: Task,
  { learning, sources }: EstimationContext,
  phase: string,
): Problem {
  const { variables } = sensors;
  const factorsOf = (each: Hypothesis): Factor[] =>
    isSearching ? sensors.rollCall(sensors.scanFor(each)) : sensors.factorsFor(each, sensors.scanFor(each));
  // Sources are far from linear in their readings, so even a usual step is damped.
  const isDamped = sources > 1 && !isSearching;
  return {
    phase,
    tallies: learning.hasCentroid ? TALLIES_WITH_POWER : undefined,
    variables,
    priors: belief.hypotheses.map(({ state }) => variables.priorOf(state)),
    factors: belief.hypotheses.map(factorsOf),
    slots: belief.most,
    isFine: learning.finePasses > 0,
    dampings: isDamped ? dampingsOf(DAMPED_PASSES - 1) : undefined,
    effort: isDamped ? LONG_SUM_EFFORT : 1,
  };
}
