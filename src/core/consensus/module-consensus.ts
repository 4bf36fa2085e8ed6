import { callModuleLater, checkNumbers } from '../models/user-code.js';
import type { Consensus, ConsensusContext } from './consensus.js';
import type { Exchange } from './exchange.js';
import { converse, setUpOf, type Talk } from './messaging.js';
import { metropolis } from './metropolis.js';
import { addScaled, type Sum } from './summand.js';
import type { SumModule } from './user-sum.js';

/** The consensus of a `SumModule`. By itself it learns nothing in set-up but what the module does. */
export function moduleConsensus(module: SumModule, context: ConsensusContext, rounds: number): Consensus {
  const { method: path, metropolisRounds } = context.settings;
  const tools = Object.assign(context.tools(), { rounds, step: 0 });
  let learned: unknown;
  const moduleSum = callModuleLater(path, 'createSum', () => module.createSum(tools, learned));
  const sum: Sum = ({ phase, values, common, runs }) => {
    const own = values.slice();
    if (common) addScaled(own, common, 1 / tools.size);
    const add = moduleSum();
    return summed(path, () => add(phase, [...own]), own.length, runs);
  };
  return {
    *setUp() {
      learned = yield* setUpOf(path, module, tools);
    },
    *relink() {},
    beginStep(step) {
      tools.step = step;
    },
    createSum: () => sum,
    rounds: metropolisRounds,
    sendsZeros: true,
  };
}

/** That of a user's module, for which the sensors also tell their degrees, as they do for Metropolis's weights. */
export function userConsensus(module: SumModule, context: ConsensusContext): Consensus {
  const [own, degrees] = [
    moduleConsensus(module, context, context.settings.metropolisRounds),
    metropolis.create(context),
  ];
  return {
    ...own,
    *setUp() {
      yield* degrees.setUp();
      yield* own.setUp();
    },
    relink: () => degrees.relink(),
  };
}

function* summed(
  path: string,
  begin: () => Talk<unknown>,
  length: number,
  runs: readonly number[] | undefined,
): Exchange<Float64Array> {
  const talk = converse(path, 'its sum', begin);
  let next = talk.next();
  while (!next.done) next = talk.next(yield { runs, ...next.value });
  return Float64Array.from(checkNumbers(path, 'its sum', next.value, length));
}
