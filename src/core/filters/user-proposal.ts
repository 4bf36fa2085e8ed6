import { InputError } from '../../errors.js';
import type { Exchange } from '../consensus/exchange.js';
import { converse, type Talk } from '../consensus/messaging.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { callModule } from '../models/user-code.js';
import type { FilterContext } from './filter.js';
import { type FilterTools, type StepInput, UserSide } from './user-tools.js';

/** What a module named by `filter.proposal` exports. */
export interface ProposalModule {
  /** Called once at each sensor. Its generator takes the predicted position, and ends with the density to draw from. */
  createProposal(tools: FilterTools): (predicted: Gaussian, input: StepInput) => Talk<Gaussian>;
}

/** Step 3. */
export type Proposer = (predicted: Gaussian, observation: Observation, step: number) => Exchange<Gaussian>;

export function userProposer(path: string, context: FilterContext): Proposer {
  const side = new UserSide(path, context);
  const module = context.modules.get(path) as ProposalModule;
  const propose = callModule(path, 'createProposal', () => module.createProposal(side.tools));
  return function* (predicted, observation, step) {
    const input = side.inputFor(observation, step);
    return proposalFrom(side, yield* converse(path, 'its proposal', () => propose(side.outward(predicted), input)));
  };
}

export function proposalFrom(side: UserSide, given: unknown): Gaussian {
  const proposal = side.inward('the proposal', given, side.context.dimensions);
  if (proposal.covariance.some((row, i) => row[i] === 0))
    throw new InputError(`${side.path}: the proposal has a variance of 0, so all particles would be alike`);
  return proposal;
}
