import type { StepReport } from '../wire/report.js';

/** One sensor's traffic over all steps so far. */
export interface Burden {
  sensor: number;
  packets: number;
  airSeconds: number;
}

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

  get busiest(): Burden | undefined {
    return this.burdens.length > 0
      ? { ...this.burdens.reduce((a, b) => (b.airSeconds > a.airSeconds ? b : a)) }
      : undefined;
  }
}
