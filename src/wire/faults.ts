import { mixHash, randomStream } from '../math/random.js';
import type { Frame } from '../peer/frame.js';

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

/** How many of a frame's copies the plan lets through. */
export function arrivals(plan: LinkPlan, { step, round, copies = 1 }: Frame): number {
  if (plan.cuts.length > 0 && within(plan.cuts, step)) return 0;
  if (plan.loss === 0 || step === 0) return copies;
  let hash = mixHash(mixHash(plan.hash, step), round);
  let count = 0;
  for (let copy = 1; copy <= copies; hash = mixHash(hash, copy++)) if (hash >>> 0 >= plan.loss * 2 ** 32) count++;
  return count;
}
