import { SHORT_MEMORY } from './scales.js';

/** A silence is this many times the usual gap. Readings that come at random leave such a gap once in 400 times. */
const SILENT_GAPS = 6;

/** Tells a silence from the usual gap between readings. */
export class Cadence {
  private latest = Number.NEGATIVE_INFINITY;
  private usualGap = 1;
  private gaps = 0;

  note(step: number): void {
    if (Number.isFinite(this.latest) && step > this.latest) {
      const gap = Math.min(step - this.latest, SILENT_GAPS * this.usualGap);
      this.usualGap += (gap - this.usualGap) / Math.min(++this.gaps, SHORT_MEMORY);
    }
    this.latest = step;
  }

  isSilent(step: number): boolean {
    return step - this.latest > SILENT_GAPS * this.usualGap;
  }
}
