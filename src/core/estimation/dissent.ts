import type { Review } from './channel.js';

/** A residual of this many sigmas is beyond the sound mode. */
const UNSOUND_SIGMAS = 3;
const MEMORY_READINGS = 10;

/** Raised once two thirds of a sensor's recent readings were unsound, and until one third are. */
export class Dissent {
  isRaised = false;
  private share = 0;

  /** In sigmas, and 0 for a residual that the model's own uncertainty explains. */
  static sizeOf({ residual, sigma, suspicion }: Review): number {
    return suspicion > 0 ? Math.abs(residual / sigma) : 0;
  }

  note(review: Review): void {
    this.share += (Number(Dissent.sizeOf(review) > UNSOUND_SIGMAS) - this.share) / MEMORY_READINGS;
    this.isRaised = 3 * this.share > (this.isRaised ? 1 : 2);
  }
}
