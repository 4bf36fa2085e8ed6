/** However much it has seen, a sensor keeps learning at the pace of this many stretches, since devices drift. */
const MOST_STRETCHES = 10;

/** How far one sensor's offset lies from the common one. A `spread` of 0 holds it there. */
export class OwnOffset {
  value = 0;
  variance: number;
  private information = 0;

  constructor(readonly spread: number) {
    this.variance = spread * spread;
  }

  /** Another tag's track goes on from here, by itself: tags that taught one offset at once would disturb each other. */
  copy(): OwnOffset {
    return Object.assign(new OwnOffset(this.spread), this);
  }

  forget(): void {
    this.value = this.information = 0;
    this.variance = this.spread * this.spread;
  }

  /**
   * Takes one more measure of it, with that variance. `lasting` is the variance of the errors that last
   * at all sensors: where that is large, offsets may be too.
   */
  update(measured: number, variance: number, lasting: number): void {
    if (this.spread === 0) return;
    const prior = Math.max(this.spread * this.spread, lasting);
    this.information = Math.min(this.information + 1 / variance, Math.max(this.information, MOST_STRETCHES / variance));
    this.variance = 1 / (1 / prior + this.information);
    this.value += ((measured - this.value) * this.variance) / variance;
  }
}
