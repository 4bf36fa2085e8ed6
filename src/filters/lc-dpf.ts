import type { FilterKind } from './filter.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';
import { LocalFilter } from './local-filter.js';
import { adaptProposal } from './proposal.js';

/** The paper's filter: the seven steps of its section 3.1. */
export const lcDpf: FilterKind = {
  needs: { sums: true },
  fits: true,
  learns: true,
  separates: true,
  particleReals: 14,
  create(context) {
    const local = new LocalFilter(context);
    const likelihood = new LikelihoodConsensus(context);
    return {
      *step(observation, step) {
        const predicted = local.predict(); // steps 1 and 2
        const proposal = yield* adaptProposal(context, predicted, observation); // step 3
        const cloud = local.draw(proposal, step); // step 4
        const joint = yield* likelihood.jointAt(cloud, observation); // step 5
        return local.weigh(cloud, joint); // steps 6 and 7
      },
      restart: (state) => local.restart(state),
    };
  },
};
