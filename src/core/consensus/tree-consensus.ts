import type { Consensus, ConsensusContext, ConsensusKind } from './consensus.js';
import type { Exchange } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';
import { SpanningTree } from './spanning-tree.js';
import type { Sum } from './summand.js';
import { treeSum } from './tree.js';

/** Exact sums over a spanning tree, which the sensors grow and mend themselves. */
export const tree: ConsensusKind = { create: (context) => new TreeConsensus(context) };

class TreeConsensus implements Consensus {
  readonly tree: SpanningTree;
  private readonly neighbourhood: Neighbourhood;
  private wasStranded = false;

  constructor({ neighbourhood, rank }: ConsensusContext) {
    this.neighbourhood = neighbourhood;
    this.tree = new SpanningTree(neighbourhood.index, neighbourhood.neighbours, rank);
  }

  /** Grows it for as many rounds as a square network needs, and then for longer, until it counts every sensor. */
  *setUp(): Exchange<void> {
    const { sensorCount } = this.neighbourhood;
    for (let rounds = 1 + Math.ceil(Math.sqrt(sensorCount) / 2), grown = 0; grown <= sensorCount; grown += rounds) {
      if (grown > 0) rounds = Math.ceil(grown / 2);
      yield* this.tree.grow(rounds);
      const [count] = yield* treeSum(this.tree, sensorCount, { phase: 'setup', values: Float64Array.of(1) });
      if (count === sensorCount) return;
    }
  }

  /** Word of a new tree may have to cross the network, and that of its best root to come back. */
  relink(): Exchange<void> {
    const { diameter, hasNewLink, linked, sensorCount } = this.neighbourhood;
    return this.tree.mend(2 * Math.min(diameter, sensorCount), hasNewLink, linked);
  }

  beginStep(): void {
    if (!this.tree.isStranded || this.wasStranded) return;
    this.wasStranded = true;
    this.neighbourhood.notify(
      'a sensor hears its neighbours but can join no tree, as where links work one way only, and tracks alone. Set consensus.method to metropolis or gossip',
    );
  }

  createSum(): Sum {
    return (summand, effort) => treeSum(this.tree, this.neighbourhood.sensorCount, summand, effort);
  }
}
