import type { LinearMotion } from '../../core/models/motion.js';
import type { Finding } from '../../finding.js';

/** Sound odometry is doubted for a few steps now and then, such as when several ranges are blocked at once. */
const LEAST_STEPS = 20;
const LEAST_SHARE = 0.1;

/** Counts the steps in which the sensors did not go by the odometry. */
export class OdometryCheck {
  private steps = 0;
  private doubted = 0;
  private first = 0;

  add(step: number, motion: LinearMotion | undefined): void {
    const { isDoubted, step: used } = motion?.odometry ?? {};
    if (isDoubted || used) this.steps++;
    if (isDoubted && this.doubted++ === 0) this.first = step;
  }

  get finding(): Finding | undefined {
    const { doubted, first, steps } = this;
    if (doubted < Math.max(LEAST_STEPS, LEAST_SHARE * steps)) return undefined;
    return {
      kind: 'odometry',
      sensors: [],
      message:
        `The odometry disagreed with the readings in ${doubted} of its ${steps} steps, first at step ${first}, and was discounted. ` +
        'Check that turns are anticlockwise, that reversing has a minus sign, that it shares the readings’ clock, and whether wheels slip.',
    };
  }
}
