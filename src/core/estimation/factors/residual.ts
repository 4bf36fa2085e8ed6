import { type Gaussian, marginal, varianceAlong } from '../../math/gaussian.js';
import { linearise } from '../../math/linearise.js';
import { addVectors, cholesky, dot, type Vector } from '../../math/matrix.js';
import { clamp } from '../../math/recent.js';
import type { Covariates } from '../../models/measurement.js';
import type { SensorModel } from '../sensor-model.js';
import type { Scan } from './factor.js';
import { NUISANCES } from './nuisance.js';
import type { Sample } from './sample.js';

/** A sample against a model that is linear over some region. */
export interface LinearResidual {
  residual: number;
  expected: number;
  /** Against the variables, and against the entries of a learned model's calibration. */
  jacobian: Vector;
  calibrationJacobian: Vector;
  /** The variance that comes from the model's curvature and the target's motion, and that from what is not yet learned. */
  modelError: number;
  unlearned: number;
}

/** Sigma points lie this many deviations out, which is the cubature rule in the plane. */
const REACH = Math.SQRT2;
/** A signal of this many sigmas is clear of the noise. */
const CLEAR_SIGMAS = 4;

const positive = (value: number): number => clamp(value, 1e-100, 1e100);

/** A sample less what its model expects, as a function of the variables. */
export class Residual {
  /** The nuisance variable that the model declares, if any. */
  readonly nuisance: { at: number; slope: number } | undefined;
  /** A signal that is clear of the noise is far nearer to linear in its logarithm. */
  private readonly isLogarithmic: boolean;
  /** From the step's middle to the sample. */
  private readonly seconds: number;
  /** For how long the track's velocity carries the target, where that is no variable. */
  private readonly moveSeconds: number;

  constructor(
    readonly model: SensorModel,
    readonly sample: Sample,
    readonly scan: Scan,
  ) {
    const { label } = model;
    this.nuisance = label && { at: scan.variables.nuisanceAt(label), slope: NUISANCES[label].slopeOf(model) };
    this.isLogarithmic =
      model.isRelative && !sample.candidates && sample.value > CLEAR_SIGMAS * model.sigmaAt(sample.value);
    this.seconds = sample.delay + (sample.step - scan.step) * scan.stepSeconds;
    const squaredMove = scan.velocity ? this.seconds * this.seconds * dot(scan.velocity.mean, scan.velocity.mean) : 0;
    // Time stamps are themselves late and uneven, so a move that is small against a range's noise is mostly left alone.
    const share = squaredMove > 0 && model.isRange ? squaredMove / (squaredMove + model.sigmaAt(sample.value) ** 2) : 1;
    this.moveSeconds = squaredMove > 0 ? share * this.seconds : 0;
  }

  at(values: Vector): number {
    return this.change(this.ownValueAt(values), this.expectedAt(values));
  }

  /** With `isSharp` it leaves out the model's curvature. */
  linearOver(region: Gaussian, isSharp: boolean): LinearResidual {
    const { model, nuisance, sample, seconds } = this;
    const { variables, velocity, levelVariance = 0 } = this.scan;
    const { mean, covariance } = marginal(region, variables.nonlinear);
    const expected = this.expectedAt(mean);
    const changeAt = (point: Vector): number => this.change(this.expectedAt(point), expected);
    const { slopes, bends } = linearise(changeAt, mean, cholesky(covariance), REACH);

    let [bias, modelError] = [0, 0];
    for (const bend of isSharp ? [] : bends) {
      const curvature = bend / (2 * REACH * REACH);
      bias += curvature;
      modelError += 2 * curvature * curvature;
    }
    if (velocity && !variables.velocityAt)
      modelError += seconds ** 2 * varianceAlong(slopes.slice(0, variables.dimensions), velocity.covariance);
    const jacobian = variables.size > variables.nonlinear ? [...slopes] : slopes;
    for (let i = variables.nonlinear; i < variables.size; i++) jacobian.push(i === nuisance?.at ? nuisance.slope : 0);
    const residual = this.change(this.ownValueAt(region.mean), expected) - bias;
    const { learned } = model;
    if (!learned) return { residual, expected, jacobian, calibrationJacobian: [], modelError, unlearned: 0 };

    const place = this.placeAt(mean);
    let calibrationJacobian = learned.jacobian(place, sample.sensor, this.covariatesAt(mean));
    if (this.isLogarithmic) {
      const factor = sample.value / positive(model.expected(place, sample.sensor));
      calibrationJacobian = calibrationJacobian.map((slope) => factor * slope);
    }
    const unlearned =
      varianceAlong(calibrationJacobian, learned.calibration.covariance) - levelVariance * calibrationJacobian[0] ** 2;
    return { residual, expected, jacobian, calibrationJacobian, modelError, unlearned: Math.max(unlearned, 0) };
  }

  private change(to: number, from: number): number {
    return this.isLogarithmic
      ? this.sample.value * Math.log(positive(to) / positive(from))
      : this.model.residual(to, from);
  }

  /** The value before noise, without any error that it shares. */
  private expectedAt(values: Vector): number {
    const { driftAt, levelAt, tracked } = this.scan.variables;
    const drift = tracked > driftAt ? values.slice(driftAt, tracked) : undefined;
    const level = levelAt && values[levelAt];
    return this.model.expected(this.placeAt(values), this.sample.sensor, this.covariatesAt(values), drift, level);
  }

  private ownValueAt(values: Vector): number {
    const { nuisance, sample } = this;
    return nuisance ? sample.value - nuisance.slope * values[nuisance.at] : sample.value;
  }

  /** Where the target was at the sample's time. */
  private placeAt(values: Vector): Vector {
    const { scan, seconds } = this;
    const { dimensions, velocityAt } = scan.variables;
    const position = values.length > dimensions ? values.slice(0, dimensions) : values;
    if (velocityAt) return addVectors(position, values.slice(velocityAt, velocityAt + dimensions), seconds);
    return scan.velocity && this.moveSeconds !== 0
      ? addVectors(position, scan.velocity.mean, this.moveSeconds)
      : position;
  }

  private covariatesAt(values: Vector): Covariates {
    const { variables } = this.scan;
    return variables.driftAt > variables.dimensions
      ? Object.assign(variables.covariatesIn(values), this.sample)
      : this.sample;
  }
}
