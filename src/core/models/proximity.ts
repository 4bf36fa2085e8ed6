// A sensor that only says whether it detects the target. Its reading has no residual, and only a likelihood.

import type { Vector } from '../math/matrix.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { LikelihoodModel, Measurement, ModelParameters, Observation, Reading } from './measurement.js';

/** Unless `sigma` is set, the edge is blurred over this share of the radius. */
const EDGE_SHARE = 0.2;

export const proximity: LikelihoodModel = {
  required: { radius: 'the distance in metres at which a sensor detects the target half of the time' },
  values: [0, 1],
  defaultsFor: ({ radius }): ModelParameters => (radius ? { sigma: EDGE_SHARE * radius } : {}),
  create: (parameters) => new Proximity(parameters),
};

class Proximity implements Measurement {
  constructor(private readonly parameters: ModelParameters) {}

  addLogLikelihood(into: Float64Array, [xs, ys, zs]: Points, { readings, position }: Observation): void {
    for (let j = 0; j < into.length; j++) {
      const logOdds = this.logOddsAt(xs[j], ys[j], zs?.[j], position);
      for (const [value] of readings) into[j] += this.logChanceOf(value ? logOdds : -logOdds);
    }
  }

  sample([x, y, z]: Vector, sensor: Vector, random: Random): Reading {
    return [Number(Math.log(random.uniform()) < this.logChanceOf(this.logOddsAt(x, y, z, sensor)))];
  }

  /** Of a detection. */
  private logOddsAt(x: number, y: number, z: number | undefined, sensor: Vector): number {
    const { height, radius, sigma } = this.parameters;
    const rise = sensor.length > 2 ? (z ?? height ?? sensor[2]) - sensor[2] : 0;
    return (radius - Math.sqrt((x - sensor[0]) ** 2 + (y - sensor[1]) ** 2 + rise ** 2)) / sigma;
  }

  /** An outlier is a toss of a coin. */
  private logChanceOf(logOdds: number): number {
    const { outliers } = this.parameters;
    const logChance = Math.min(logOdds, 0) - Math.log1p(Math.exp(-Math.abs(logOdds)));
    return outliers > 0 ? Math.log((1 - outliers) * Math.exp(logChance) + outliers / 2) : logChance;
  }
}
