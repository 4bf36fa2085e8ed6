import type { Histories } from './belief.js';
import { Channel, type Fitted } from './channel.js';
import { Dissent } from './dissent.js';
import type { Factor, Scan } from './factors/factor.js';
import { seriesOf } from './factors/reading.js';
import type { Sensor, SensorReport } from './sensor.js';
import { nuisanceOnly } from './sensor-model.js';

/**
 * The sensor that differences are taken against. It has no reading of its own, so all sensors hold one for it: its
 * difference from itself, which is 0. That is doubted like any other, so the choice of reference makes no difference.
 */
export class Reference {
  private readonly channel: Channel;
  private readonly dissent = new Dissent();
  report: SensorReport | undefined;

  /** `sensors` are those at hand that read differences. */
  constructor(private readonly sensors: readonly Sensor[]) {
    const [{ channels, heldOutliers }] = sensors;
    this.channel = new Channel(nuisanceOnly(channels[0].model), heldOutliers, 0, true);
  }

  read(step: number, scan: number): void {
    if (scan > 0) return;
    this.report = undefined;
    this.channel.read([{ kind: 'plain', values: [0], delay: 0 }], { step, scan, position: [] });
  }

  factorFor(histories: Histories, scan: Scan): Factor | undefined {
    const { channel } = this;
    return channel.factorFor(channel.model, histories.of(channel), scan);
  }

  review(histories: Histories, scan: Scan, fit: Fitted, isLeading: boolean): void {
    const { channel, dissent } = this;
    const review = channel.review(channel.model, histories.of(channel), scan, fit, isLeading);
    if (!review || !isLeading) return;
    dissent.note(review);
    const [sensor, ...others] = new Set(this.sensors.flatMap(({ readings }) => readings.map(seriesOf)));
    if (sensor !== undefined && others.length === 0)
      this.report = { sensor, residual: review.residual, sigma: review.sigma, disagrees: dissent.isRaised };
  }
}
