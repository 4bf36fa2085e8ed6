// What a particle filter is given where the tracker leads. Its particles carry the position alone, and each other block
// takes the value that goes with that position in the tracker's answer.

import { type Gaussian, marginal, toGaussian, toInformation } from '../math/gaussian.js';
import {
  addVectors,
  apply,
  block,
  dot,
  identity,
  inverse,
  type Matrix,
  multiply,
  sandwich,
  transpose,
  type Vector,
  zeros,
} from '../math/matrix.js';
import { pointAt } from '../math/points.js';
import type { Measurement, Observation } from '../models/measurement.js';

/** A reading, with the model to weigh it by. */
export type Evidence = readonly [Measurement, Observation];

/** The mean of all blocks given the position, which is linear in it. */
export class Regression {
  private readonly gain: Matrix;
  private readonly offset: Vector;

  constructor(fit: Gaussian, dimensions: number) {
    const { mean, covariance } = marginal(fit, dimensions);
    const gain = multiply(block(fit.covariance, fit.mean.length, dimensions), inverse(covariance));
    this.gain = [...identity(dimensions), ...gain.slice(dimensions)];
    this.offset = addVectors(fit.mean, apply(this.gain, mean), -1);
  }

  at(position: Vector): Vector {
    return addVectors(this.offset, apply(this.gain, position));
  }

  /** What a prior over all blocks says of the position, if the others follow it so. */
  along(prior: Gaussian): Gaussian {
    const { vector, matrix } = toInformation(prior);
    const back = transpose(this.gain);
    const shifted = addVectors(vector, apply(matrix, this.offset), -1);
    return toGaussian({ vector: apply(back, shifted), matrix: sandwich(back, matrix) });
  }
}

const unsampled = (): never => {
  throw new Error('evidence is only weighed');
};

/** A reading whose values have these residuals, in deviations, wherever the target is. */
export function gaussianEvidence(position: Vector, size: number, residualsAt: (target: Vector) => Vector): Evidence {
  const measurement: Measurement = {
    addLogLikelihood(into, targets, { readings }) {
      for (let j = 0; j < into.length && readings.length > 0; j++) {
        const residuals = residualsAt(pointAt(targets, j));
        into[j] -= dot(residuals, residuals) / 2;
      }
    },
    sample: unsampled,
    additive: { expected: residualsAt, covariance: identity(size), difference: (a, b) => addVectors(a, b, -1) },
  };
  return [measurement, { position, readings: size > 0 ? [zeros(size)] : [] }];
}

/** A likelihood of the position and the velocity, as one of the position. */
export function withVelocity(measurement: Measurement, regression: Regression): Measurement {
  return {
    addLogLikelihood(into, targets, observation) {
      const all = Array.from(into, (_, j) => regression.at(pointAt(targets, j)));
      const velocities = targets.map((_, i) => Float64Array.from(all, (values) => values[targets.length + i]));
      measurement.addLogLikelihood(into, [...targets, ...velocities], observation);
    },
    sample: unsampled,
  };
}
