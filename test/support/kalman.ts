// A linear Gaussian scene, in which the exact posterior is known.
import { join } from 'node:path';
import { inverse, Matrix } from 'ml-matrix';
import { PACKAGE_ROOT } from '../../src/version.js';

export const LINEAR = {
  'network.grid': 3,
  'measurement.model': join(PACKAGE_ROOT, 'examples/moving-sensors/radar.js'),
  'measurement.sigma': 0.5,
  'consensus.method': 'tree',
};
export const NOISE = new Matrix([
  [0.25, 0.15],
  [0.15, 0.25],
]);

/** One step of the default random walk. */
export function walked({ mean, covariance }) {
  return {
    mean,
    covariance: Matrix.eye(2)
      .mul(0.2298 ** 2)
      .add(covariance),
  };
}

/** The Kalman update for readings of the target's offset from each sensor. */
export function kalman({ mean, covariance }, observations) {
  let [x, P] = [Matrix.columnVector(mean), new Matrix(covariance)];
  for (const { readings, position } of observations) {
    for (const reading of readings) {
      const gain = P.mmul(inverse(Matrix.add(P, NOISE)));
      x = x.add(gain.mmul(Matrix.columnVector(reading).add(Matrix.columnVector(position)).sub(x)));
      P = Matrix.eye(2).sub(gain).mmul(P);
    }
  }
  return { mean: x.to1DArray(), covariance: P.to2DArray() };
}
