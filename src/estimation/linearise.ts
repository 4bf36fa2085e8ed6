import { type Gaussian, varianceAlong } from '../math/gaussian.js';
import { addVectors, apply, cholesky, dot, invertLower, transpose, type Vector } from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import type { Sample } from './sample.js';
import { GATE } from './scales.js';
import { LearnedModel, type SensorModel } from './sensor-model.js';

/** What a hypothesis says besides the position. */
export interface Situation {
  dimensions: number;
  step: number;
  stepSeconds: number;
  velocity?: Gaussian;
  /** Of the level: the offset that all readings share, and which is therefore no one sensor's noise. */
  levelVariance?: number;
  /** A search takes samples of earlier steps too, so that sensors may take turns. */
  isSearch?: boolean;
}

/** A sample against a model that is linear over some region. */
export interface Linearised {
  residual: number;
  expected: number;
  /** Against the region's entries, and against those of a learned model's calibration. */
  jacobian: Vector;
  calibrationJacobian: Vector;
  /** The variance that comes from the model's curvature and the target's motion, and that from what is not yet learned. */
  modelError: number;
  unlearned: number;
}

/** Sigma points lie this many deviations out, which is the cubature rule in the plane. */
const REACH = Math.SQRT2;

const positive = (value: number): number => clamp(value, 1e-100, 1e100);

/** By sigma points, which see a curved model as the whole of `around` does. An entry after the position is the level. */
export function linearise(
  model: SensorModel,
  sample: Sample,
  around: Gaussian,
  situation: Situation,
  damping: number,
): Linearised {
  const { dimensions, velocity, step, stepSeconds, levelVariance = 0 } = situation;
  const seconds = sample.delay + (sample.step - step) * stepSeconds;
  const place = placeAfter(seconds, around.mean.slice(0, dimensions), model, sample, velocity);
  const level = around.mean[dimensions] ?? 0;
  const expected = model.expected(place, sample.sensor, level);
  // A signal that is clear of the noise is far nearer to linear in its logarithm.
  const isLogarithmic = model.isRelative && sample.value > Math.sqrt(GATE) * model.sigmaAt(expected);
  const change = (to: number): number =>
    isLogarithmic ? sample.value * Math.log(positive(to) / positive(expected)) : model.residual(to, expected);
  const changeAlong = (axis: Vector, reach: number): number =>
    change(model.expected(addVectors(place, axis, reach), sample.sensor, level + reach * (axis[dimensions] ?? 0)));

  // Curvature would keep a wide guess wide, so the last passes of a search leave it out.
  const isSharp = situation.isSearch && damping === 0;
  const root = cholesky(around.covariance);
  let [bias, modelError] = [0, 0];
  const whiteJacobian = transpose(root).map((axis) => {
    const [ahead, behind] = [changeAlong(axis, REACH), changeAlong(axis, -REACH)];
    const curvature = isSharp ? 0 : (ahead + behind) / (2 * REACH * REACH);
    bias += curvature;
    modelError += 2 * curvature * curvature;
    return (ahead - behind) / (2 * REACH);
  });
  const jacobian = apply(transpose(invertLower(root)), whiteJacobian);
  if (velocity) modelError += seconds * seconds * varianceAlong(jacobian.slice(0, dimensions), velocity.covariance);
  const residual = change(sample.value) - bias;
  if (!(model instanceof LearnedModel))
    return { residual, expected, jacobian, calibrationJacobian: [], modelError, unlearned: 0 };

  const factor = isLogarithmic ? sample.value / positive(model.expected(place, sample.sensor, 0)) : 1;
  const calibrationJacobian = model.jacobian(place, sample.sensor).map((slope) => factor * slope);
  const unlearned =
    varianceAlong(calibrationJacobian, model.calibration.covariance) - levelVariance * calibrationJacobian[0] ** 2;
  return { residual, expected, jacobian, calibrationJacobian, modelError, unlearned: Math.max(unlearned, 0) };
}

/** Time stamps are themselves late and uneven, so a move that is small against a range's noise is mostly left alone. */
export function placeAfter(
  seconds: number,
  position: Vector,
  model: SensorModel,
  sample: Sample,
  velocity?: Gaussian,
): Vector {
  const squaredMove = velocity ? seconds * seconds * dot(velocity.mean, velocity.mean) : 0;
  if (!velocity || squaredMove === 0) return position;
  const share = model.isRange ? squaredMove / (squaredMove + model.sigmaAt(sample.value) ** 2) : 1;
  return addVectors(position, velocity.mean, share * seconds);
}
