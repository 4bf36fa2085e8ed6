import { clamp } from '../../math/recent.js';
import { relaxed, USUAL_OUTLIERS } from '../factors/noise.js';

/** Odometry is doubted once it is this likely to be wrong, and until it is this likely to be right. */
const SURE = 0.9;
/** While it is doubted, its heading and its scale are learned afresh after so many steps. */
const RETRY_STEPS = 100;
const SHARE_STEPS = 50;

/** Wheels spin, and vehicles are pushed. So odometry is sound or not by the same hidden Markov chain as a reading. */
export class OdometryDoubt {
  isRaised = false;
  private chance = USUAL_OUTLIERS;
  /** The long-run share of the steps in which it is wrong. */
  private share = USUAL_OUTLIERS;
  private steps = 0;

  get isDueForRetry(): boolean {
    return this.isRaised && this.steps % RETRY_STEPS === 0;
  }

  /** Takes the logarithm of how much better the odometry predicted a step's readings than the motion model did. */
  weigh(logRatio: number): void {
    if (logRatio === 0) return;
    const prior = relaxed(this.chance, this.share);
    this.chance = prior / (prior + (1 - prior) * Math.exp(logRatio));
    this.share = clamp(this.share + (this.chance - this.share) / SHARE_STEPS, USUAL_OUTLIERS, 1 - USUAL_OUTLIERS);
    this.isRaised = this.chance > (this.isRaised ? 1 - SURE : SURE);
    this.steps = this.isRaised ? this.steps + 1 : 0;
  }

  /** Readings that are discounted show nothing against the odometry. But if several are at once, it is the likelier fault. */
  raise(): void {
    [this.chance, this.isRaised] = [Math.max(this.chance, 1 - USUAL_OUTLIERS), true];
  }
}
