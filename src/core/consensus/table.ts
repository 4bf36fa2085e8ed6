import { chebyshev } from './chebyshev.js';
import type { ConsensusKind, Needs } from './consensus.js';
import { gossip } from './gossip.js';
import { metropolis } from './metropolis.js';
import { tree } from './tree-consensus.js';

/** The values of `consensus.method`. `auto` is the tree: no other sum takes fewer packets, on any network. */
export const CONSENSUS_METHODS: Readonly<Record<string, ConsensusKind>> = {
  metropolis,
  chebyshev,
  tree,
  auto: tree,
  gossip,
};

/** For a filter that adds nothing up, and so has nothing to learn. */
const NO_SUMS: ConsensusKind = {
  create: (context) => Object.assign(metropolis.create(context), { *setUp() {}, *relink() {} }),
};

/** The kind that serves a filter. There is none here if the method is a user's module. */
export function consensusKindFor({ gathers, sums }: Needs, method: string): ConsensusKind | undefined {
  return gathers ? tree : sums ? CONSENSUS_METHODS[method] : NO_SUMS;
}
