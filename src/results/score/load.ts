import type { StepReport } from '../../wire/report.js';

/** One sensor's traffic over all steps so far. */
export interface Burden {
  sensor: number;
  packets: number;
  airSeconds: number;
}

/** Sums of the same packets in another order differ by less than this share. */
const ROUNDING = 1e-9;

/** Finds the sensor that is longest on the air, whose battery is the first to die. */
export class SensorLoad {
  private readonly burdens: Burden[] = [];

  add(reports: ReadonlyArray<StepReport | undefined>): void {
    for (let sensor = 0; sensor < reports.length; sensor++) {
      this.burdens[sensor] ??= { sensor, packets: 0, airSeconds: 0 };
      for (const { packets, airSeconds } of reports[sensor]?.traffic ?? []) {
        this.burdens[sensor].packets += packets;
        this.burdens[sensor].airSeconds += airSeconds;
      }
    }
  }

  /** `tied` is how many are on the air as long, itself included. */
  get busiest(): (Burden & { tied: number }) | undefined {
    const most = this.burdens.reduce((longest, { airSeconds }) => Math.max(longest, airSeconds), 0);
    const tied = this.burdens.filter(({ airSeconds }) => airSeconds >= most * (1 - ROUNDING));
    return tied.length > 0 ? Object.assign({}, tied[0], { tied: tied.length }) : undefined;
  }
}
