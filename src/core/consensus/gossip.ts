import type { ConsensusKind } from './consensus.js';
import { moduleConsensus } from './module-consensus.js';
import type { SumTools, UserSum } from './user-sum.js';

/** A round reaches one neighbour and not all, so by default it takes so many times as many as Metropolis does. */
const ROUNDS_FACTOR = 4;

export const gossip: ConsensusKind = {
  addresses: true,
  create(context) {
    const { metropolisRounds, rounds } = context.settings;
    return moduleConsensus({ createSum: pushSum }, context, metropolisRounds * (rounds === 'auto' ? ROUNDS_FACTOR : 1));
  },
};

/**
 * Randomised gossip by push-sum. In each round a sensor hands half of its values, and of its weight, to one neighbour that it
 * draws. The ratio of the two tends to the average, and stays a weighted one if messages are lost. It uses only what a user's sum can.
 */
export function pushSum(tools: SumTools): UserSum {
  return function* (phase, values) {
    let held = [...values, 1];
    for (let round = 0; round < tools.rounds; round++) {
      const { neighbours, random } = tools;
      const to = neighbours.length > 0 ? [neighbours[Math.floor(random.uniform() * neighbours.length)]] : [];
      held = held.map((value) => value / (1 + to.length));
      for (const message of yield* tools.exchange(phase, { values: held, to }))
        if (message.values.length === held.length) held = held.map((value, i) => value + message.values[i]);
    }
    const weight = held[values.length];
    return weight > 0 ? values.map((_, i) => (tools.size * held[i]) / weight) : values;
  };
}
