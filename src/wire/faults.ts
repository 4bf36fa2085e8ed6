import { mixHash, randomStream } from '../core/math/random.js';
import type { Frame, Note } from '../core/peer/messages.js';
import type { Tally } from './tally.js';

/** The steps from `from` up to, but not including, `until`. */
export interface Span {
  from: number;
  until?: number;
}

/** The planned faults of one link, as its receiving end knows them. They start at step 1. */
export interface LinkPlan {
  /** The chance that a frame from the neighbour is lost. */
  loss: number;
  /** The mean length of a run of lost frames. Without it, each is lost by itself. */
  burst?: number;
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

/** Plays one link's plan on the frames that come over it. With bursts it is Gilbert's chain of two states. */
export class LinkLoss {
  private wasLost: boolean | undefined;
  private step = 0;
  private hashOfStep = 0;

  constructor(private readonly plan: LinkPlan) {}

  /** How many of the next frame's copies get through. */
  arrivals(message: Frame | Note): number {
    const { step, copies = 1 } = message;
    const { plan } = this;
    if (plan.cuts.length > 0 && within(plan.cuts, step)) return 0;
    if (plan.loss === 0 || step === 0) return copies;
    if (step !== this.step) [this.step, this.hashOfStep] = [step, mixHash(plan.hash, step)];
    let hash = this.hashOfStep;
    let count = 0;
    for (let copy = 0; copy < copies; copy++) {
      hash = mixHash(hash, copy || (message.kind === 'note' ? 0 : message.round));
      this.wasLost = hash >>> 0 < this.chance * 2 ** 32;
      if (!this.wasLost) count++;
    }
    return count;
  }

  private get chance(): number {
    const { burst, loss } = this.plan;
    if (burst === undefined || this.wasLost === undefined || loss === 1) return loss;
    return this.wasLost ? 1 - 1 / burst : loss / (burst * (1 - loss));
  }
}

/** How many copies of a frame get through from the neighbour in that place. */
export type Arrivals = (place: number, message: Frame | Note) => number;

/** Plays the plans of all of one sensor's links, and counts what they lose. */
export function arrivalsOver(plans: readonly LinkPlan[], tally: Tally): Arrivals {
  const losses = plans.map((plan) => new LinkLoss(plan));
  return (place, message) => {
    const arrived = losses[place].arrivals(message);
    tally.lost(place, (message.copies ?? 1) - arrived);
    return arrived;
  };
}

export function hasFaults(all: ReadonlyArray<{ crashes: readonly unknown[]; links: readonly LinkPlan[] }>): boolean {
  return all.some(
    ({ crashes, links }) => crashes.length > 0 || links.some(({ loss, cuts }) => loss > 0 || cuts.length > 0),
  );
}
