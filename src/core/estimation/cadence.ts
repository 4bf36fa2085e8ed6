/** A silence is this many times the usual gap. Readings that come at random leave such a gap once in 400 times. */
const SILENT_GAPS = 6;
/** The next reading is overdue after this many times the usual gap. */
const OVERDUE_GAPS = 2;
/** The usual gap is a mean of about this many. */
const MEMORY_GAPS = 10;

/** Tells a silence from the usual gap between readings. */
export class Cadence {
  /** In steps. */
  usualGap = 1;
  private latest = Number.NEGATIVE_INFINITY;
  private gaps = 0;

  note(step: number): void {
    if (Number.isFinite(this.latest) && step > this.latest) {
      const gap = Math.min(step - this.latest, SILENT_GAPS * this.usualGap);
      this.usualGap += (gap - this.usualGap) / Math.min(++this.gaps, MEMORY_GAPS);
    }
    this.latest = step;
  }

  had(step: number): boolean {
    return this.latest === step;
  }

  expects(step: number): boolean {
    return step - this.latest <= OVERDUE_GAPS * this.usualGap;
  }

  isSilent(step: number): boolean {
    return step - this.latest > SILENT_GAPS * this.usualGap;
  }
}
