import type { Random } from '../math/random.js';
import type { Messaging, Talk, WithSetUp } from './messaging.js';

/** What your sum is given at one sensor. */
export interface SumTools extends Messaging {
  /** How many sensors it can reach, itself included. */
  readonly size: number;
  /** The present step, and how many neighbours each of `neighbours` has. */
  readonly step: number;
  readonly degrees: readonly number[];
  /** Adds fields to this sensor's line of the log for this step. */
  log(fields: Readonly<Record<string, unknown>>): void;
  /** `consensus.rounds`, or else the filter's usual number of Metropolis rounds, and `consensus.parameters`. */
  rounds: number;
  parameters: Readonly<Record<string, unknown>>;
  /** This sensor's own stream. */
  random: Random;
  /** A stream that gives every sensor the same numbers for the same name. */
  sharedRandom(name: string): Random;
}

/** What a module named by `consensus.method` exports. */
export interface SumModule<Learned = unknown> extends WithSetUp<Learned> {
  /** Called once at each sensor. The generator that it returns ends with the sum of `values` over the network. */
  createSum(tools: SumTools, learned?: Learned): UserSum;
}

export type UserSum = (phase: string, values: number[]) => Talk<readonly number[]>;
