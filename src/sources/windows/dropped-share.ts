/** The readings that were used and dropped count this much less with each step. */
const FADING = 0.5;

/** Tells when most of the readings that came of late were dropped. The rest may then be stale or stray. */
export class DroppedShare {
  all = 0;
  dropped = 0;

  /** Whether the step that ends now is starved. */
  endStep(): boolean {
    const isStarved = 2 * this.dropped > this.all;
    if (this.all > 1) [this.all, this.dropped] = [FADING * this.all, FADING * this.dropped];
    return isStarved;
  }

  forget(): void {
    [this.all, this.dropped] = [0, 0];
  }
}
