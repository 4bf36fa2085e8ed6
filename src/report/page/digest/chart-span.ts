import { squaredDistance } from '../../../core/math/matrix.js';
import { addErrors, noErrors, rmse } from '../../../results/score/errors.js';
import type { Load } from '../../../results/store/run-format.js';
import type { EstimateRow, StoredStep } from '../../../results/store/step-reader.js';
import { shorten } from '../../../text/numbers.js';
import type { ChartPoint } from '../page-format.js';

export function addLoad(phases: Map<string, Load>, phase: string, more: Load): void {
  const load = phases.get(phase) ?? { reals: 0, bytes: 0, packets: 0, airSeconds: 0 };
  load.reals += more.reals;
  load.bytes += more.bytes;
  load.packets += more.packets;
  load.airSeconds += more.airSeconds;
  phases.set(phase, load);
}

function squaredSpread(estimates: readonly EstimateRow[]): number {
  // Offsets from the first, so that equal estimates give exactly zero in map coordinates too.
  const centre = estimates[0].mean.map(
    (first, axis) => first + estimates.reduce((sum, { mean }) => sum + (mean[axis] - first), 0) / estimates.length,
  );
  return estimates.reduce((sum, { mean }) => sum + squaredDistance(mean, centre), 0);
}

/** Gathers consecutive steps into one point of the charts. */
export class ChartSpan {
  private readonly errors = noErrors();
  private readonly spread = noErrors();
  private readonly phases = new Map<string, Load>();
  private worstError = 0;
  private readingReals = 0;
  private steps = 0;

  add({ record, estimates }: StoredStep): void {
    this.steps++;
    this.readingReals += record.readingReals;
    addErrors(this.errors, record.errors);
    this.worstError = Math.max(this.worstError, rmse(record.errors) ?? 0);
    for (const [phase, traffic] of Object.entries(record.traffic)) addLoad(this.phases, phase, traffic);
    if (estimates.length < 2) return;
    addErrors(this.spread, {
      estimates: estimates.length,
      squared: squaredSpread(estimates),
      covered: 0,
      normalised: 0,
    });
  }

  point(step: number, sensors: number): ChartPoint {
    const [error, disagreement] = [rmse(this.errors), rmse(this.spread)];
    const perStep = (sum: number): number => shorten(sum / this.steps);
    const phases = [...this.phases].map(([phase, { reals, bytes, packets, airSeconds }]): [string, Load] => [
      phase,
      { reals: perStep(reals), bytes: perStep(bytes), packets: perStep(packets), airSeconds: perStep(airSeconds) },
    ]);
    return {
      step,
      error: error && shorten(error),
      worstError: error && shorten(this.worstError),
      disagreement: disagreement && shorten(disagreement),
      phases: Object.fromEntries(phases),
      floodingReals: perStep(this.readingReals * sensors),
    };
  }
}
