import { addVectors, type Vector, zeros } from '../math/matrix.js';
import { quantile } from '../math/recent.js';
import type { Tangent } from './calibration.js';

/** Residuals further than this from their median, in sigmas, are left out of the mean. */
const TRIM_SIGMAS = 3;

/** A sensor's readings since the last council, summed up as one. */
export interface Digest {
  residual: number;
  /** The mean of their slopes: against the position, and then against each common parameter. */
  slopes: Vector;
  own: number;
  readings: number;
  /** The variance that comes from not knowing the target's velocity while the sensors take turns. */
  untimely: number;
}

/** Gathers a sensor's residuals between two councils. */
export class Stretch {
  private residuals: number[] = [];
  private slopes: number[] = [];
  private own = 0;
  private readings = 0;
  private untimely = 0;

  add(residual: number, readings: number, untimely: number, { slope, common, own }: Tangent): void {
    if (this.residuals.push(residual) === 1) this.slopes = zeros(slope.length + common.length);
    for (let i = 0; i < slope.length; i++) this.slopes[i] += slope[i];
    for (let i = 0; i < common.length; i++) this.slopes[slope.length + i] += common[i];
    this.own += own;
    this.untimely += untimely;
    this.readings += readings;
  }

  /** Sums them up, and starts again. */
  take(sigma: number): Digest | undefined {
    const { residuals, slopes, own, readings, untimely } = this;
    this.residuals = [];
    this.own = this.readings = this.untimely = 0;
    if (residuals.length === 0) return undefined;
    const median = quantile(residuals, 0.5);
    const kept = residuals.filter((residual) => Math.abs(residual - median) <= TRIM_SIGMAS * sigma);
    return {
      residual: kept.length > 0 ? kept.reduce((a, b) => a + b) / kept.length : median,
      slopes: addVectors(zeros(slopes.length), slopes, 1 / residuals.length),
      own: own / residuals.length,
      readings,
      untimely: untimely / residuals.length,
    };
  }
}
