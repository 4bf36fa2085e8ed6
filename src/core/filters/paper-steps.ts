// The steps of `lc-dpf` in the user's coordinates, which `lcdpf/parts` gives to a user's filter.

import { InputError } from '../../errors.js';
import type { Talk } from '../consensus/messaging.js';
import type { Gaussian } from '../math/gaussian.js';
import { addVectors } from '../math/matrix.js';
import { pointAt } from '../math/points.js';
import type { Cloud } from './draws.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';
import { LocalFilter } from './local-filter.js';
import { adaptProposal } from './proposal.js';
import { proposalFrom } from './user-proposal.js';
import type { UserSide } from './user-tools.js';

/** A module may import another copy of the package than the one that runs it, so the steps travel with its tools. */
export const PAPER_STEPS = Symbol.for('lcdpf.paperSteps');

/** The seven steps of the paper's section 3.1 at one sensor, with the scenario's guards and basis. */
export interface PaperSteps {
  /** Steps 1 and 2: resamples and moves the particles on. Gives the predicted position. */
  predict(): Gaussian;
  /** Step 3: adapts the proposal to everyone's readings, by one sum. */
  adaptProposal(predicted: Gaussian): Talk<Gaussian>;
  /** Step 4: draws the particles, and gives their positions. */
  draw(proposal: Gaussian): number[][];
  /** Step 5: the joint log-likelihood at each of those particles up to a constant, by one sum. */
  likelihoodConsensus(): Talk<number[]>;
  /** Steps 6 and 7: weighs those particles, and gives the state's estimate. */
  weigh(logLikelihoods: readonly number[]): Gaussian;
}

export function paperStepsFor(side: UserSide): PaperSteps {
  const { context, path } = side;
  const [local, likelihood] = [new LocalFilter(context), new LikelihoodConsensus(context)];
  let cloud: Cloud | undefined;
  const drawn = (name: string): Cloud => {
    if (cloud) return cloud;
    throw new InputError(`${path}: it called ${name} before this step's draw`);
  };
  return {
    predict() {
      cloud = undefined;
      return side.outward(local.predict());
    },
    *adaptProposal(predicted) {
      const own = side.inward('the prediction', predicted, context.dimensions);
      return side.outward(yield* adaptProposal(context, own, side.observation));
    },
    draw(proposal) {
      cloud = local.draw(proposalFrom(side, proposal), side.step);
      const { points } = cloud;
      return Array.from(points[0], (_, j) => addVectors(pointAt(points, j), context.origin));
    },
    *likelihoodConsensus() {
      return Array.from(yield* likelihood.jointAt(drawn('likelihoodConsensus'), side.observation));
    },
    weigh(logLikelihoods) {
      const { particles } = context.settings;
      if (logLikelihoods?.length !== particles || !logLikelihoods.every((log) => log < Number.POSITIVE_INFINITY))
        throw new InputError(`${path}: weigh takes a log-likelihood for each of the ${particles} particles`);
      return side.outward(local.weigh(drawn('weigh'), Float64Array.from(logLikelihoods)).state);
    },
  };
}
