import { type Gaussian, marginal, varianceAlong } from '../math/gaussian.js';
import { addVectors, apply, cholesky, dot, invertLower, transpose, type Vector } from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import type { Circumstances } from '../models/measurement.js';
import type { Blocks } from './blocks.js';
import type { Sample } from './sample.js';
import { GATE } from './scales.js';
import { LearnedModel, type SensorModel } from './sensor-model.js';

/** What a hypothesis says besides its blocks. */
export interface Situation {
  blocks: Blocks;
  step: number;
  /** Counts the pings of a step, each of which has an update of its own. */
  slot: number;
  stepSeconds: number;
  /** Where it is no block. */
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

/** Where the target was at a sample's time, if the blocks have these values, and what else the model may ask for. */
function viewOf(model: SensorModel, sample: Sample, values: Vector, situation: Situation): [Vector, Circumstances] {
  const { at, dimensions, tracked } = situation.blocks;
  const [position, seconds] = [values.slice(0, dimensions), secondsOf(sample, situation)];
  if (!at.velocity) return [placeAfter(seconds, position, model, sample, situation.velocity), sample];
  const velocity = values.slice(at.velocity, tracked);
  return [addVectors(position, velocity, seconds), { ...sample, velocity }];
}

const secondsOf = (sample: Sample, { step, stepSeconds }: Situation): number =>
  sample.delay + (sample.step - step) * stepSeconds;

/** Of a value, against the block of the error that it shares. */
const sharedSlopeOf = (model: SensorModel): number => (model.label === 'ping' ? model.perMetre : model.sigmaAt(0));

/** A sample's value before noise if the blocks have these values, without any error that it shares. */
function expectedAt(model: SensorModel, sample: Sample, values: Vector, situation: Situation): number {
  const { level } = situation.blocks.at;
  const [place, given] = viewOf(model, sample, values, situation);
  return model.expected(place, sample.sensor, level ? values[level] : 0, given);
}

/** A sample's value, less any error that it shares. */
function ownValueAt(model: SensorModel, { value }: Sample, values: Vector, { blocks }: Situation): number {
  const shared = model.label && blocks.at[model.label];
  return shared ? value - sharedSlopeOf(model) * values[shared] : value;
}

export function residualAt(model: SensorModel, sample: Sample, values: Vector, situation: Situation): number {
  return model.residual(ownValueAt(model, sample, values, situation), expectedAt(model, sample, values, situation));
}

/** By sigma points, which see a curved model as the whole of `around` does. */
export function linearise(
  model: SensorModel,
  sample: Sample,
  around: Gaussian,
  situation: Situation,
  damping: number,
): Linearised {
  const { blocks, velocity, levelVariance = 0 } = situation;
  const { mean, covariance } = marginal(around, blocks.curved);
  const expected = expectedAt(model, sample, mean, situation);
  // A signal that is clear of the noise is far nearer to linear in its logarithm.
  const isLogarithmic =
    model.isRelative && !sample.candidates && sample.value > Math.sqrt(GATE) * model.sigmaAt(expected);
  const change = (to: number): number =>
    isLogarithmic ? sample.value * Math.log(positive(to) / positive(expected)) : model.residual(to, expected);
  const changeAlong = (axis: Vector, reach: number): number =>
    change(expectedAt(model, sample, addVectors(mean, axis, reach), situation));

  // Curvature would keep a wide guess wide, so the last passes of a search leave it out. Between distances it is
  // mostly shared, and so the block of a label takes it up.
  const isSharp = (situation.isSearch && damping === 0) || model.label !== undefined;
  const root = cholesky(covariance);
  let [bias, modelError] = [0, 0];
  const whiteJacobian = transpose(root).map((axis) => {
    const [ahead, behind] = [changeAlong(axis, REACH), changeAlong(axis, -REACH)];
    const curvature = isSharp ? 0 : (ahead + behind) / (2 * REACH * REACH);
    bias += curvature;
    modelError += 2 * curvature * curvature;
    return (ahead - behind) / (2 * REACH);
  });
  const jacobian = apply(transpose(invertLower(root)), whiteJacobian);
  for (let i = blocks.curved; i < blocks.size; i++)
    jacobian.push(model.label && blocks.at[model.label] === i ? sharedSlopeOf(model) : 0);
  if (velocity && !blocks.at.velocity)
    modelError +=
      secondsOf(sample, situation) ** 2 * varianceAlong(jacobian.slice(0, blocks.dimensions), velocity.covariance);
  const residual = change(ownValueAt(model, sample, around.mean, situation)) - bias;
  if (!(model instanceof LearnedModel))
    return { residual, expected, jacobian, calibrationJacobian: [], modelError, unlearned: 0 };

  const [place, given] = viewOf(model, sample, mean, situation);
  const factor = isLogarithmic ? sample.value / positive(model.expected(place, sample.sensor, 0)) : 1;
  const calibrationJacobian = model.jacobian(place, sample.sensor, given).map((slope) => factor * slope);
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
