// What one sum is over: named blocks, one after another in a vector.

import { type Gaussian, marginal, select, withRest } from '../math/gaussian.js';
import type { Label } from '../models/measurement.js';

/**
 * The position always comes first. The `level` is the offset that all readings share, which only a search varies. A
 * label's block is the error that readings with that label share, and it is forgotten once they are done with.
 */
export type BlockName = 'velocity' | 'level' | Label;

/** In square metres, for a ping's time: more than any, and yet its inverse is not taken for rounding error. */
const UNKNOWN = 1e23;

export class Blocks {
  /** Where each block starts, if it is there. */
  readonly at: Partial<Record<BlockName, number>> = {};
  /** So many entries lead the track's state too, and a model is not linear in so many. */
  readonly tracked: number;
  readonly curved: number;
  readonly size: number;

  constructor(
    readonly dimensions: number,
    private readonly names: readonly BlockName[] = [],
  ) {
    let size = dimensions;
    const place = (name: BlockName, length: number): number => {
      if (!names.includes(name)) return size;
      this.at[name] = size;
      size += length;
      return size;
    };
    this.tracked = place('velocity', dimensions);
    this.curved = place('level', 1);
    place('reference', 1);
    this.size = place('ping', 1);
  }

  withLevel(): Blocks {
    return new Blocks(this.dimensions, [...this.names, 'level']);
  }

  /** Over all blocks, from the track's state. A reference's error is in sigmas, and a ping's time in metres. */
  priorOf(state: Gaussian, levelVariance = 0): Gaussian {
    const { at, size, tracked } = this;
    if (size === tracked) return marginal(state, tracked);
    const variances = [at.level && levelVariance, at.reference && 1, at.ping && UNKNOWN];
    return withRest(
      marginal(state, tracked),
      variances.filter((variance) => variance !== undefined),
    );
  }

  withoutLevel(all: Gaussian): Gaussian {
    const others = [...all.mean.keys()].filter((i) => i !== this.at.level);
    return select(all, others);
  }

  /** No reading has said yet when the ping was sent. */
  awaitsPing({ covariance }: Gaussian): boolean {
    const { ping } = this.at;
    return ping !== undefined && 2 * covariance[ping][ping] > UNKNOWN;
  }
}
