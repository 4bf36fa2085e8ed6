import { clamp } from '../math/recent.js';
import { densityOf } from '../models/scalar-measurement.js';

/** Real errors persist, so a sound sensor's residuals are allowed this many times their expected deviation. */
const LATITUDE = 1.5;
/** The share of wild residuals that proves nothing. It bounds what any one reading can prove. */
const WILD_SHARE = 0.05;
/** Taken off each reading's evidence, so that a lasting error within the latitude gathers none. */
const SLACK = 0.5;
/** Readings that the running mean and spread of the residuals span. */
const MEMORY = 6;
/** A residual counts for no more than this, so that one absurd reading is soon forgotten. */
const MOST_DEVIATIONS = 30;

/** Evidence at which a sensor discounts its readings. A false alarm here costs a little accuracy for a moment. */
const DISCOUNTING = 4;
/** Evidence at which it says so. For a sound sensor with independent noise, that is under one reading in e¹⁶ = 9 million. */
const SPEAKING = 16;
/** A residual that a search leaves is discounted at once if it is this large. */
const OUTVOTED_DEVIATIONS = 4;
/** No more is kept, so trust is earned back in a bounded number of readings. */
const MOST = 20;

/**
 * The one test by which a sensor doubts itself: Page's cumulative sum of log-likelihood ratios. It weighs "my residuals
 * go on as they lately have", whatever that is, against "they are sound". Since the first is predicted from earlier
 * readings only, a sound sensor's evidence reaches h less than once in eʰ readings.
 */
export class Doubt {
  /** It has said that it disagrees, and has not yet taken that back. */
  disagrees = false;
  isFrozen = false;
  private evidence = 0;
  private mean = 0;
  private meanSquare = 1;

  get discounts(): boolean {
    return this.disagrees || this.evidence > DISCOUNTING;
  }

  /** What the variance of its readings is multiplied by. A lasting error counts once for each reading that repeats it. */
  get inflation(): number {
    return this.discounts ? Math.max(1, this.meanSquare + MEMORY * this.mean * this.mean) : 1;
  }

  /** Takes a residual, in its expected deviations, and the evidence that the sensor has frozen. */
  weigh(residual: number, frozen = 0): void {
    this.isFrozen = frozen >= SPEAKING;
    const value = clamp(residual, -MOST_DEVIATIONS, MOST_DEVIATIONS);
    const spread = Math.sqrt(Math.max(LATITUDE * LATITUDE, this.meanSquare - this.mean * this.mean));
    const ratio = densityOf(value - this.mean, spread, WILD_SHARE) / densityOf(value, LATITUDE, WILD_SHARE);
    this.evidence = this.isFrozen ? MOST : Math.max(0, Math.min(MOST, this.evidence + Math.log(ratio) - SLACK));
    this.disagrees = this.evidence >= SPEAKING || (this.disagrees && this.evidence > DISCOUNTING);
    this.mean += (value - this.mean) / MEMORY;
    this.meanSquare += (value * value - this.meanSquare) / MEMORY;
  }

  /** The network has searched, so only this residual against its new answer counts. A search outvotes a wrong sensor. */
  startFrom(residual: number): void {
    const isFar = Math.abs(residual) > OUTVOTED_DEVIATIONS;
    this.evidence = isFar ? Math.max(this.evidence, DISCOUNTING + 1) : 0;
    this.disagrees &&= isFar;
    this.mean = isFar ? clamp(residual, -MOST_DEVIATIONS, MOST_DEVIATIONS) : 0;
    this.meanSquare = 1 + this.mean * this.mean;
  }
}
