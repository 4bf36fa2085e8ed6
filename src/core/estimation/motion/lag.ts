import type { Gaussian } from '../../math/gaussian.js';
import { add, dot, identity, outer, zeros } from '../../math/matrix.js';

/** The target's usual speed is a mean over this many steps. */
const SPEED_STEPS = 200;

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
  widen(state: Gaussian, { mean, covariance }: Gaussian, hasVelocity: boolean): Gaussian {
    const { dimensions, seconds } = this;
    const velocity = hasVelocity ? state.mean.slice(dimensions, 2 * dimensions) : zeros(dimensions);
    if (hasVelocity) this.squaredSpeed += (dot(velocity, velocity) - this.squaredSpeed) / SPEED_STEPS;
    return {
      mean,
      covariance: add(
        covariance,
        add(outer(velocity), identity(dimensions), this.squaredSpeed / dimensions),
        seconds ** 2,
      ),
    };
  }
}
