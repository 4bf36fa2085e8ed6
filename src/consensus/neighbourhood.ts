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
