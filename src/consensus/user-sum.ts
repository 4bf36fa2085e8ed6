import type { Random } from '../math/random.js';
import { callModule, checkNumbers } from '../models/user-code.js';
import type { Exchange } from './exchange.js';
import { converse, type Messaging, type Talk } from './messaging.js';
import { addScaled, type Sum } from './summand.js';

/** What your sum is given at one sensor. */
export interface SumTools extends Messaging {
  /** How many sensors it can reach, itself included. */
  readonly size: number;
  /** `consensus.rounds`, or else the filter's usual number of Metropolis rounds, and `consensus.parameters`. */
  rounds: number;
  parameters: Readonly<Record<string, unknown>>;
  /** This sensor's own stream. */
  random: Random;
  /** A stream that gives every sensor the same numbers for the same name. */
  sharedRandom(name: string): Random;
}

/** What a module named by `consensus.method` exports. */
export interface SumModule {
  /** Called once at each sensor. The generator that it returns ends with the sum of `values` over the network. */
  createSum(tools: SumTools): (phase: string, values: number[]) => Talk<readonly number[]>;
}

export function userSum(path: string, module: SumModule, tools: SumTools): Sum {
  const add = callModule(path, 'createSum', () => module.createSum(tools));
  return ({ phase, values, common, runs }) => {
    const own = values.slice();
    if (common) addScaled(own, common, 1 / tools.size);
    return summed(path, () => add(phase, [...own]), own.length, runs);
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
  while (!next.done) next = talk.next(yield { ...next.value, runs });
  return Float64Array.from(checkNumbers(path, 'its sum', next.value, length));
}
