// The paper's filter, to change any step of.
import { paperSteps } from 'lcdpf/parts';

export function createFilter(tools) {
  const steps = paperSteps(tools);
  return function* () {
    const predicted = steps.predict(); // steps 1 and 2
    const proposal = yield* steps.adaptProposal(predicted); // step 3
    steps.draw(proposal); // step 4
    const joint = yield* steps.likelihoodConsensus(); // step 5
    return steps.weigh(joint); // steps 6 and 7
  };
}
