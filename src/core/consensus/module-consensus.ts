import { callModule, checkNumbers } from '../models/user-code.js';
import type { Consensus, ConsensusContext } from './consensus.js';
import type { Exchange } from './exchange.js';
import { converse, type Talk } from './messaging.js';
import { addScaled, type Sum } from './summand.js';
import type { SumModule } from './user-sum.js';

/** The consensus of a `SumModule`, which `settings.method` names. It learns nothing in set-up. */
export function moduleConsensus(module: SumModule, context: ConsensusContext, rounds: number): Consensus {
  const { method: path, metropolisRounds } = context.settings;
  const tools = Object.assign(context.tools(), { rounds });
  const add = callModule(path, 'createSum', () => module.createSum(tools));
  const sum: Sum = ({ phase, values, common, runs }) => {
    const own = values.slice();
    if (common) addScaled(own, common, 1 / tools.size);
    return summed(path, () => add(phase, [...own]), own.length, runs);
  };
  return { *setUp() {}, *relink() {}, createSum: () => sum, rounds: metropolisRounds, sendsZeros: true };
}

function* summed(
  path: string,
  begin: () => Talk<unknown>,
  length: number,
  runs: readonly number[] | undefined,
): Exchange<Float64Array> {
  const talk = converse(path, 'its sum', begin);
  let next = talk.next();
  while (!next.done) next = talk.next(yield { ...next.value, runs });
  return Float64Array.from(checkNumbers(path, 'its sum', next.value, length));
}
