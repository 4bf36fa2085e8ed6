import { type Gaussian, type Information, mahalanobis, noInformation } from '../math/gaussian.js';
import { linearise } from '../math/linearise.js';
import {
  add,
  addVectors,
  apply,
  cholesky,
  inverse,
  type Matrix,
  sandwich,
  scale,
  transpose,
  type Vector,
  zeroMatrix,
  zeros,
} from '../math/matrix.js';
import type { AdditiveNoise, Observation } from '../models/measurement.js';

/** A model over a Gaussian, as the sigma points see it: mean + slope · (x − centre) + an error of that covariance. */
interface Linearised {
  mean: Vector;
  slope: Matrix;
  error: Matrix;
}

function unscented(noise: AdditiveNoise, over: Gaussian, seen: Observation): Linearised {
  const sensor = seen.position;
  const root = cholesky(over.covariance);
  // Sigma points √3 deviations out along each axis, and one at the centre with the weight that is left. With more than
  // three axes they lie further out, or that weight would be negative.
  const reach = Math.sqrt(Math.max(3, root.length));
  const weight = 1 / (2 * Math.max(3, root.length));
  const centre = noise.expected(over.mean, sensor, seen);
  const size = centre.length;
  const bias = zeros(size);
  const error = zeroMatrix(size);
  const rows = centre.map((_, r) =>
    linearise((point) => noise.difference(noise.expected(point, sensor, seen), centre)[r], over.mean, root, reach),
  );
  for (let i = 0; i < root.length; i++) {
    for (let r = 0; r < size; r++) {
      bias[r] += weight * rows[r].bends[i];
      for (let s = 0; s < size; s++) error[r][s] += (weight / 2) * rows[r].bends[i] * rows[s].bends[i];
    }
  }
  for (let r = 0; r < size; r++) for (let s = 0; s < size; s++) error[r][s] -= bias[r] * bias[s];
  return { mean: addVectors(centre, bias), slope: rows.map(({ slopes }) => slopes), error };
}

/**
 * What an unscented Kalman update adds to a Gaussian prior, in information form. The prior is `predicted`, widened
 * `widening` times in variance. Each reading counts as far as it can be trusted not to be wild. It gives nothing if the
 * reading is more than `mostDeviations` off, since the update would then carry a straight line far past its sigma points.
 */
export function unscentedInformation(
  noise: AdditiveNoise,
  predicted: Gaussian,
  widening: number,
  seen: Observation,
  mostDeviations = Number.POSITIVE_INFINITY,
): Information | undefined {
  const { readings } = seen;
  if (readings.length === 0) return noInformation(predicted.mean.length);
  const prior = { mean: predicted.mean, covariance: scale(predicted.covariance, widening) };
  const { mean, slope, error } = unscented(noise, prior, seen);

  // Readings of one step share the linearisation's error, so they are averaged into one.
  const trustOf = trustAgainst(noise, predicted, seen);
  let count = 0;
  let total = zeros(mean.length);
  for (const reading of readings) {
    const trust = trustOf(reading);
    total = addVectors(total, noise.difference(reading, mean), trust);
    count += trust;
  }
  if (count < 1e-12) return noInformation(predicted.mean.length);

  const residual = addVectors(zeros(mean.length), total, 1 / count);
  const covariance = add(error, noise.covariance, 1 / count);
  const spread = { mean: residual, covariance: add(covariance, sandwich(slope, prior.covariance)) };
  if (mahalanobis(spread, zeros(mean.length)) > mostDeviations * mostDeviations) return undefined;

  const precision = inverse(covariance);
  const back = transpose(slope);
  const asLinear = addVectors(apply(slope, predicted.mean), residual);
  return { vector: apply(back, apply(precision, asLinear)), matrix: sandwich(back, precision) };
}

const trustAll = (): number => 1;

/** Judged against the prediction as it is: a widened one would let almost anything pass. */
function trustAgainst(noise: AdditiveNoise, predicted: Gaussian, seen: Observation): (reading: Vector) => number {
  const { trust } = noise;
  if (!trust) return trustAll;
  const { mean, slope, error } = unscented(noise, predicted, seen);
  const variance = noise.covariance[0][0] + error[0][0] + sandwich(slope, predicted.covariance)[0][0];
  return (reading) => trust(noise.difference(reading, mean)[0], variance);
}
