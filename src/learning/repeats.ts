/** Before any reading, a device is taken to repeat a value as often as not, on the strength of this many readings. */
const PRIOR_READINGS = 8;
/** No device is taken to repeat a value less often than this. */
const LEAST_CHANCE = 0.2;

/** The evidence that a sensor has frozen: it repeats one value for longer than it ever does, while the target moves. */
export class Repeats {
  private value = Number.NaN;
  private run = 0;
  private changes = PRIOR_READINGS / 2;
  private readings = PRIOR_READINGS;
  private least = 0;
  private most = 0;

  /** Takes a reading and what the answer predicts, and gives a log-likelihood ratio. */
  weigh(value: number, predicted: number, sigma: number): number {
    if (value !== this.value) {
      this.changes++;
      this.readings += this.run + 1;
      [this.value, this.run, this.least, this.most] = [value, 0, predicted, predicted];
      return 0;
    }
    this.run++;
    this.least = Math.min(this.least, predicted);
    this.most = Math.max(this.most, predicted);
    return this.most - this.least > sigma
      ? -this.run * Math.log(Math.max(LEAST_CHANCE, 1 - this.changes / this.readings))
      : 0;
  }
}
