import type { Exchange } from '../consensus/exchange.js';
import type { Estimate } from '../estimation/estimate.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { estimating } from './estimating.js';
import type { FilterContext, FilterKind } from './filter.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';
import { LocalFilter } from './local-filter.js';
import { MixtureFilter } from './mixture.js';
import { mixtureConsensus } from './mixture-consensus.js';
import { type PlainFilter, plain } from './plain.js';
import { adaptProposal } from './proposal.js';
import { type Proposer, userProposer } from './user-proposal.js';

export const lcDpf: FilterKind = {
  needs: { sums: true },
  fits: true,
  learns: true,
  separates: true,
  particleReals: 14,
  create: (context) =>
    context.learning.isPlain
      ? plain(context, (tuned) => new LcDpf(tuned))
      : estimating(context, (tuned) => new MixtureFilter(tuned, context.network, mixtureConsensus(context))),
};

/** The paper's filter: the seven steps of its section 3.1. */
class LcDpf implements PlainFilter {
  private readonly local: LocalFilter;
  private readonly propose: Proposer;
  private readonly likelihood: LikelihoodConsensus;

  constructor(context: FilterContext) {
    const { proposal } = context.settings;
    this.local = new LocalFilter(context);
    this.propose = proposal
      ? userProposer(proposal, context)
      : (predicted, seen) => adaptProposal(context, predicted, seen);
    this.likelihood = new LikelihoodConsensus(context);
  }

  *step([observation]: readonly Observation[], step: number): Exchange<Estimate> {
    const { likelihood, local, propose } = this;
    const predicted = local.predict(); // steps 1 and 2
    const proposal = yield* propose(predicted, observation, step); // step 3
    const cloud = local.draw(proposal, step); // step 4
    const joint = yield* likelihood.jointAt(cloud, observation); // step 5
    return local.weigh(cloud, joint); // steps 6 and 7
  }

  restart(state: Gaussian): void {
    this.local.restart(state);
  }
}
