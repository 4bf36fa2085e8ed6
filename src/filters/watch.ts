/** A reading surprises when some other place in the field explains it this much better, as a log-likelihood ratio. */
const SURPRISE = 2;
/** One surprise may be a wild reading. This many in a row raise the sensor's alarm. */
const SURPRISES_IN_A_ROW = 12;
/** One alarm may be a blocked or broken sensor. This many mean that the target is lost. */
const ALARMS = 2.5;
/** An alarm so loud that any share of it, however few the rounds, still stands out from the ordinary ones. */
const CALL = 1e15;
const HEARD_CALL = 1e5;

/**
 * Notices that the network has lost the target. Each sensor's `alarm` is summed with its message, and is not sent while
 * it is 0. Sensors get different sums, so one that counts enough alarms calls the rest, and all search a step later.
 */
export class Watch {
  private surprises = 0;
  private calling = false;

  get alarm(): number {
    return this.calling ? CALL : this.surprises >= SURPRISES_IN_A_ROW ? 1 : 0;
  }

  /** Takes the best log-likelihood near the prediction, and the best anywhere. */
  compare(near: number, anywhere: number): void {
    this.surprises = anywhere > near + SURPRISE ? this.surprises + anywhere - near : 0;
  }

  /** Takes the sum of the alarms. */
  callsForSearch(alarms: number, sensors: number): boolean {
    const called = alarms > HEARD_CALL;
    this.calling = !called && alarms > Math.min(ALARMS, 0.6 * sensors);
    if (called) this.surprises = 0;
    return called;
  }
}
