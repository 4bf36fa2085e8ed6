// A filter as the paper has it, or a user's: it is told its model, makes its own prediction, and holds one place.

import type { Exchange } from '../consensus/exchange.js';
import type { AllReduce } from '../estimation/all-reduce.js';
import type { Member } from '../estimation/context.js';
import type { Estimate } from '../estimation/estimate.js';
import type { Family, Outcome, Task } from '../estimation/family.js';
import { NO_VOTES } from '../estimation/update.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { estimatorFor, type GroupFilter, ofOneSensor, searchesFirst } from './estimating.js';
import type { Filter, FilterContext } from './filter.js';
import { Lean } from './lean.js';

export interface PlainFilter {
  /** Takes an observation from each sensor at hand. */
  step(observations: readonly Observation[], step: number): Exchange<Estimate>;
  /** Goes on from this state. A filter that cannot is never searched for. */
  restart?(state: Gaussian): void;
}

export type PlainMaker = (context: FilterContext) => PlainFilter;

/** A plain filter, with as much of the estimator round it as is needed. In a study of the paper's scenario that is none. */
export function supervised(
  context: FilterContext,
  members: readonly Member[],
  network: AllReduce,
  create: PlainMaker,
): GroupFilter {
  const { area, learning, motion, reviews } = context;
  if (reviews || area || learning.motion || searchesFirst(context))
    return estimatorFor(
      context,
      members,
      network,
      (tuned) => new PlainFamily(create(tuned), new Lean(context, network)),
    );
  const filter = create(context);
  return {
    *step(observations, step) {
      const { state, effectiveParticles, doubt } = yield* filter.step(observations, step);
      return { state, effectiveParticles, doubt, motion: motion.linear };
    },
  };
}

/** The same, of one sensor over the network. */
export function plain(context: FilterContext, create: PlainMaker): Filter {
  return ofOneSensor(supervised(context, [context], context.network, create));
}

class PlainFamily implements Family {
  readonly isSealed: boolean;
  private state: Gaussian | undefined;

  /** The filter cannot wait for a target or score rivals, so `helper` does that after a search. */
  constructor(
    private readonly filter: PlainFilter,
    private readonly helper: Family,
  ) {
    this.isSealed = filter.restart === undefined;
  }

  *update(task: Task): Exchange<Outcome> {
    const { belief, sensors, isSearching } = task;
    const outcome =
      isSearching || belief.hypotheses.length > 1 ? yield* this.helper.update(task) : { tallies: [NO_VOTES] };
    if (isSearching) return outcome;
    const { state, effectiveParticles, doubt } = yield* this.filter.step(sensors.observations, sensors.step);
    this.state = belief.lead.state = state;
    return { tallies: outcome.tallies, effectiveParticles, doubt };
  }

  goOnFrom(state: Gaussian): void {
    if (state !== this.state) this.filter.restart?.(state);
  }
}
