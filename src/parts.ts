// `lcdpf/parts`: the paper's filter in steps, and the built-in sums, for a filter or a sum of one's own.

import { mix } from './core/consensus/metropolis.js';
import { metropolisWeight } from './core/consensus/neighbourhood.js';
import type { SumTools, UserSum } from './core/consensus/user-sum.js';
import { PAPER_STEPS, type PaperSteps } from './core/filters/paper-steps.js';
import type { FilterTools } from './core/filters/user-tools.js';

export { pushSum } from './core/consensus/gossip.js';
export type { PaperSteps, UserSum };

/** Call it once, in `createFilter`. */
export function paperSteps(tools: FilterTools): PaperSteps {
  return (tools as FilterTools & { [PAPER_STEPS](): PaperSteps })[PAPER_STEPS]();
}

/** The paper's average consensus, as a sum of your own may use it. */
export function metropolisSum(tools: SumTools, rounds = tools.rounds): UserSum {
  return function* (phase, values) {
    const { degrees, neighbours, size } = tools;
    const weights = Float64Array.from(degrees, (degree) => metropolisWeight(neighbours.length, degree));
    let own: Float64Array = Float64Array.from(values);
    for (let round = 0; round < rounds; round++) {
      const heard = yield* tools.exchange(phase, { values: [...own] });
      const inbox = neighbours.map((id) => {
        const message = heard.find(({ from, values }) => from === id && values.length === own.length);
        return message && { values: Float64Array.from(message.values) };
      });
      own = mix(own, inbox, weights, new Float64Array(own.length));
    }
    return Array.from(own, (mean) => size * mean);
  };
}
