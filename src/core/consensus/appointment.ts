/** A step that all sensors agree to meet in. Word of it rides on their frames until then, and the earliest wins. */
export class Appointment {
  private agreed = 0;
  private now = 0;

  /** The step to tell the neighbours of, if there is one. */
  get pending(): number | undefined {
    return this.agreed >= Math.max(this.now, 1) ? this.agreed : undefined;
  }

  beginStep(step: number): void {
    this.now = step;
  }

  /** Takes a step that this sensor or a neighbour has named. */
  propose(step: number): void {
    if (step >= this.now && step < (this.pending ?? Number.POSITIVE_INFINITY)) this.agreed = step;
  }
}
