/** A reading surprises when some other place in the field explains it this much better, as a log-likelihood ratio. */
const SURPRISE = 2;
/** Surprises in a row add up, and this much raises the sensor's alarm. One wild reading scores less. */
const EVIDENCE = 12;
/** One alarm may be a blocked sensor. This many mean that the target is lost. */
const ALARMS = 1.8;

/**
 * Notices that the network has lost the target. Each sensor's `alarm` is summed with its message, and is not sent while
 * it is 0. Sensors get different sums, so one that counts enough alarms calls the rest, and all search together.
 */
export class Watch {
  private evidence = 0;
  /** A sensor that a search does not satisfy may be broken, so it waits longer after each one. */
  private fruitlessSearches = 0;
  private mutedSteps = 0;

  get alarm(): number {
    return this.evidence >= EVIDENCE && this.mutedSteps <= 0 ? 1 : 0;
  }

  /** Takes the best log-likelihood near the prediction, and the best anywhere. */
  compare(near: number, anywhere: number): void {
    this.mutedSteps--;
    if (anywhere > near + SURPRISE) this.evidence += anywhere - near;
    else this.evidence = this.fruitlessSearches = this.mutedSteps = 0;
  }

  /** Takes the sum of the alarms. */
  callsForSearch(alarms: number, sensors: number): boolean {
    return alarms > Math.min(ALARMS, 0.6 * sensors);
  }

  noteSearch(): void {
    this.evidence = 0;
    this.mutedSteps = 4 ** this.fruitlessSearches++;
  }
}
