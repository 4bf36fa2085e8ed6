import { addVectors, apply, dot, inverse, type Matrix, type Vector } from '../math/matrix.js';
import { type Points, pointAt } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { AdditiveNoise, Covariates, Measurement, Observation, Reading } from './measurement.js';

/** Each source's position, from all of them in a row. */
export function placesIn(joint: Vector, sources: number): number[][] {
  const size = joint.length / sources;
  const places: number[][] = [];
  for (let i = 0; i < joint.length; i += size) places.push(joint.slice(i, i + size));
  return places;
}

/** A reading in which several sources' signals add up, with the Gaussian noise of one. */
export class SourceSum implements Measurement {
  readonly additive: AdditiveNoise;
  readonly usesVelocity: boolean | undefined;
  readonly uses: readonly string[] | undefined;
  private readonly precision: Matrix;

  constructor(
    private readonly single: Measurement,
    private readonly noise: AdditiveNoise,
    private readonly sources: number,
  ) {
    [this.usesVelocity, this.uses] = [single.usesVelocity, single.uses];
    this.precision = inverse(noise.covariance);
    this.additive = {
      covariance: noise.covariance,
      difference: noise.difference,
      expected: (joint, sensor, given) => this.signals(joint, sensor, given).reduce((a, b) => addVectors(a, b)),
    };
  }

  addLogLikelihood(into: Float64Array, targets: Points, { readings, position, time }: Observation): void {
    if (readings.length === 0) return;
    for (let j = 0; j < into.length; j++) {
      const expected = this.additive.expected(pointAt(targets, j), position, { time });
      for (const reading of readings) {
        const residual = this.noise.difference(reading, expected);
        into[j] -= dot(residual, apply(this.precision, residual)) / 2;
      }
    }
  }

  sample(joint: Vector, sensor: Vector, random: Random, given?: Covariates): Reading {
    const first = this.single.sample(placesIn(joint, this.sources)[0], sensor, random, given);
    return this.signals(joint, sensor, given)
      .slice(1)
      .reduce((a, b) => addVectors(a, b), first);
  }

  private signals(joint: Vector, sensor: Vector, given?: Covariates): Vector[] {
    return placesIn(joint, this.sources).map((place) => this.noise.expected(place, sensor, given));
  }
}
