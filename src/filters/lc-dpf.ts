import type { Exchange } from '../consensus/exchange.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import type { Estimate, Filter, FilterContext, FilterKind } from './filter.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';
import { LocalFilter } from './local-filter.js';
import { adaptProposal } from './proposal.js';

export const lcDpf: FilterKind = {
  needs: { sums: true },
  fits: true,
  learns: true,
  separates: true,
  particleReals: 14,
  create: (context) => new LcDpf(context),
};

/** The paper's filter: the seven steps of its section 3.1. */
class LcDpf implements Filter {
  private readonly local: LocalFilter;
  private readonly likelihood: LikelihoodConsensus;

  constructor(private readonly context: FilterContext) {
    this.local = new LocalFilter(context);
    this.likelihood = new LikelihoodConsensus(context);
  }

  *step(observation: Observation, step: number): Exchange<Estimate> {
    const { context, likelihood, local } = this;
    const predicted = local.predict(); // steps 1 and 2
    const proposal = yield* adaptProposal(context, predicted, observation); // step 3
    const cloud = local.draw(proposal, step); // step 4
    const joint = yield* likelihood.jointAt(cloud, observation); // step 5
    return local.weigh(cloud, joint); // steps 6 and 7
  }

  restart(state: Gaussian): void {
    this.local.restart(state);
  }
}
