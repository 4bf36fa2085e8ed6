import { type Gaussian, marginal } from '../math/gaussian.js';
import { add, dot, identity, zeros } from '../math/matrix.js';
import { LONG_MEMORY } from './scales.js';

/** Readings that are means give a track of where the target was. This says how far it may have gone since. */
export class Lag {
  private squaredSpeed: number;

  constructor(
    private readonly seconds: number,
    private readonly dimensions: number,
    usualSpeed: number,
  ) {
    this.squaredSpeed = usualSpeed * usualSpeed;
  }

  /**
   * Once in each step. The target has gone on at the track's velocity, and as far in any direction as it usually does,
   * since the track is slow to see it set off.
   */
  widen(state: Gaussian, position: Gaussian | undefined, hasVelocity = false): Gaussian {
    const { dimensions, seconds } = this;
    const { mean, covariance } = position ?? marginal(state, dimensions);
    const velocity = hasVelocity ? state.mean.slice(dimensions, 2 * dimensions) : zeros(dimensions);
    if (hasVelocity) this.squaredSpeed += (dot(velocity, velocity) - this.squaredSpeed) / LONG_MEMORY;
    const ahead = velocity.map((a) => velocity.map((b) => a * b));
    return {
      mean,
      covariance: add(covariance, add(ahead, identity(dimensions), this.squaredSpeed / dimensions), seconds ** 2),
    };
  }
}
