import type { Exchange } from './exchange.js';
import type { Summand } from './summand.js';
import type { Survey } from './survey.js';

/** What a sensor knows of the network around it. */
export interface Neighbourhood {
  readonly index: number;
  /** The indices of its neighbours, in the inbox's order. */
  readonly neighbours: readonly number[];
  /** The Metropolis weight of each. */
  readonly weights: Float64Array;
  /** How many sensors it believes it can reach, itself included: the paper's K. */
  readonly size: number;
  /** Whether it has seen or heard of a missing message. */
  readonly troubled: boolean;
  /** Tells the user of something that changed how the run works. */
  notify(message: string): void;
}

/**
 * Adds up a vector over the network. The result holds until the next sum of that phase. `effort` asks for that many
 * times the usual rounds, where more would help.
 */
export type Sum = (summand: Summand, effort: number) => Exchange<Float64Array>;

export type Rounds = number | 'auto';

/** A way to sum that rests on the network's shape, and so holds only while no message goes missing. */
export type SurveyedMethod = (around: Neighbourhood, survey: Survey, rounds: Rounds) => Sum;
