import type { Exchange } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';
import type { SpanningTree } from './spanning-tree.js';
import type { Sum } from './summand.js';
import type { SumTools } from './user-sum.js';

/** One sensor's part in a way of adding up over the network. `table.ts` lists the kinds. */
export interface Consensus {
  /** Before step 1: learns by messages what its sums need to know of the network. */
  setUp(): Exchange<void>;
  /** Where links follow the sensors, each step begins with these rounds, which bring that up to date. */
  relink(): Exchange<void>;
  beginStep?(step: number): void;
  /**
   * Each tag has a sum of its own, since theirs run side by side. A method that may stop short of agreement tells
   * `onEnd` by what share of its length the last round still moved each sum.
   */
  createSum(onEnd: (lastMove: number) => void): Sum;
  /** The rounds of its shortest sum. Without them, one sum brings word from any sensor to all. */
  readonly rounds?: number;
  /** The tree that its sums go over. They are exact for as long as it loses nothing. */
  readonly tree?: SpanningTree;
  /** Its sums send whatever they are given, and cannot stop a message short where only zeros follow. */
  readonly sendsZeros?: boolean;
}

export interface ConsensusKind {
  create(context: ConsensusContext): Consensus;
  /** It learns every link in set-up, which suits neither a large network nor one that changes. */
  surveys?: boolean;
  /** It sends to chosen neighbours, which tags cannot, since they share their frames. */
  addresses?: boolean;
}

/** The scenario's `consensus` keys, as every sensor is told them. */
export interface ConsensusSettings {
  method: string;
  parameters?: Readonly<Record<string, unknown>>;
  rounds: number | 'auto';
  /** `rounds` as a number. For `auto` it is what Metropolis would take with this filter, which other methods may start from. */
  metropolisRounds: number;
  /** Metropolis's rounds in the phases that have their own. */
  roundsByPhase?: Readonly<Record<string, number>>;
}

/** All that a consensus may know. */
export interface ConsensusContext {
  neighbourhood: Neighbourhood;
  settings: ConsensusSettings;
  /** The sensor's claim to be the root of a tree: the lowest wins. */
  rank: number;
  /** What a `SumModule` is given, but for what its consensus knows. */
  tools(): Omit<SumTools, 'rounds' | 'step'>;
}

/** What a filter asks of the network. One that `gathers` sends records up a tree, whatever the method. */
export interface Needs {
  sums: boolean;
  survey?: boolean;
  gathers?: boolean;
}
