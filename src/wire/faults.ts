import { mixHash, randomStream } from '../math/random.js';

/** The steps from `from` up to, but not including, `until`. */
export interface Span {
  from: number;
  until?: number;
}

/** The planned faults of one link, as its receiving end knows them. They start at step 1. */
export interface LinkPlan {
  /** The chance that a frame from the neighbour is lost. */
  loss: number;
  /** Fixes which frames are. */
  hash: number;
  /** When the link is cut: frames are sent, and none arrives. */
  cuts: readonly Span[];
}

export function within(spans: readonly Span[], step: number): boolean {
  for (const { from, until } of spans) if (step >= from && (until === undefined || step < until)) return true;
  return false;
}

export function linkHash(seed: number, from: number, to: number): number {
  return (randomStream(seed, 'loss', from, to).uniform() * 2 ** 32) | 0;
}

export function isLost(plan: LinkPlan, step: number, round: number): boolean {
  if (plan.cuts.length > 0 && within(plan.cuts, step)) return true;
  return plan.loss > 0 && step > 0 && mixHash(mixHash(plan.hash, step), round) >>> 0 < plan.loss * 2 ** 32;
}
