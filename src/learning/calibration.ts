import { dot, type Vector, zeros } from '../math/matrix.js';
import type { ModelParameters, ScalarModel, Unknown } from '../models/measurement.js';
import { ScalarMeasurement } from '../models/scalar-measurement.js';
import { SourceSum } from '../models/source-sum.js';

/** Slopes are taken over this many metres, or spreads of a parameter. */
const NUDGE = 1e-5;

/** A reading before noise, and how it changes with the target's position and with each thing that is learned. */
export interface Tangent {
  value: number;
  slope: Vector;
  /** Per spread of each common parameter. */
  common: Vector;
  /** Per unit of the sensor's own offset. */
  own: number;
}

/** One sensor's model at one value of what is learned. */
export class Calibration {
  readonly parameters: ModelParameters;
  readonly measurement: ScalarMeasurement | SourceSum;
  private readonly nudged: Array<ScalarMeasurement | undefined>;

  /**
   * `unknowns` has an entry for each common parameter, and nothing where this sensor holds its own value. `common` is in
   * spreads from their means, and goes on with the tilts, if it has them.
   */
  constructor(
    private readonly model: ScalarModel,
    held: ModelParameters,
    unknowns: ReadonlyArray<Unknown | undefined>,
    private readonly tilt: Vector,
    readonly common: Vector,
    readonly ownOffset: number,
    sources: number,
  ) {
    const parameters: Record<string, number> = { ...held };
    for (const [i, unknown] of unknowns.entries()) {
      if (unknown) parameters[unknown.key] = moved(unknown, unknown.mean, common[i] * unknown.spread);
    }
    const [offset] = model.unknowns;
    const tilted = dot(common.slice(unknowns.length), tilt);
    parameters[offset.key] = moved(offset, parameters[offset.key], ownOffset + tilted);
    this.parameters = parameters;
    const single = new ScalarMeasurement(model, parameters);
    this.measurement = sources > 1 ? new SourceSum(single, single.additive, sources) : single;
    this.nudged = unknowns.map(
      (unknown) =>
        unknown &&
        new ScalarMeasurement(model, {
          ...parameters,
          [unknown.key]: moved(unknown, parameters[unknown.key], NUDGE * unknown.spread),
        }),
    );
  }

  tangentAt(target: Vector, sensor: Vector): Tangent {
    const { measurement, nudged } = this;
    const value = measurement.expected(target, sensor);
    const beside = target.slice();
    const slope = zeros(target.length);
    for (let i = 0; i < target.length; i++) {
      beside[i] += NUDGE;
      slope[i] = measurement.residual(measurement.expected(beside, sensor), value) / NUDGE;
      beside[i] = target[i];
    }
    const common = zeros(nudged.length);
    for (let i = 0; i < nudged.length; i++)
      common[i] = ((nudged[i]?.expected(target, sensor) ?? value) - value) / NUDGE;
    const own = this.model.unknowns[0].relative ? value : 1;
    for (let i = nudged.length; i < this.common.length; i++) common.push(own * this.tilt[i - nudged.length]);
    return { value, slope, common, own };
  }
}

export function moved({ relative }: Unknown, from: number, by: number): number {
  return relative ? from * Math.exp(by) : from + by;
}

/** The variance of slope · x, where x has that covariance from row and column `start` on. */
export function varianceAlong(slope: Vector, covariance: ReadonlyArray<Vector>, start = 0): number {
  let sum = 0;
  for (let i = 0; i < slope.length; i++) {
    for (let j = 0; j < slope.length; j++) sum += slope[i] * covariance[start + i][start + j] * slope[j];
  }
  return sum;
}
