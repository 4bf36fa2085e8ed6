import { type Vector, zeros } from '../../math/matrix.js';
import { quantile } from '../../math/recent.js';
import { soundnessOf } from '../factors/noise.js';
import type { LinearResidual } from '../factors/residual.js';
import type { Judgement } from '../factors/residual-factor.js';
import type { LearnedModel } from './learned-model.js';

/** The mean absolute deviation of Gaussian noise, in sigmas. From n samples, its logarithm is on average too low by the bias over n. */
const MEAN_DEVIATION = Math.sqrt(2 / Math.PI);
const LOG_BIAS = (Math.PI - 2) / 4;
/** One window lowers sigma by at most this factor, so that exact readings do not make it 0. */
const MOST_FALL = 3;
/** An error that lasts, and has over this many times the noise's variance, is a wrong track and no property of the device. */
const MOST_CORRELATION = 9;
/** A sensor has shifted if the median of this many residuals lies between these many sigmas. */
const LATEST = 5;
const [LEAST_SHIFT, MOST_SHIFT] = [1.5, 6];
/**
 * Noise may be this many times its jitter from one reading to the next, or what is usual for such a device. More is a
 * track or a model that is wrong, which must show, and not be learned as noise.
 */
const MOST_OVER_JITTER = 4;
/** A shift against a learned offset, and of up to this many times its size, shows that the offset has stopped being true. */
const MOST_UNDONE = 3;

/** A sample against the network's answer. */
export interface Residual extends LinearResidual {
  sigma: number;
  count: number;
  /** The share of the sample's error that the answer has not absorbed. */
  redundancy: number;
  /** What it counts for beside a sound one. */
  weight: number;
}

/** A sensor's residuals since the last calibration, summed up. Each counts as far as it is sound. */
export interface Digest extends Pick<Residual, 'residual' | 'expected' | 'jacobian' | 'calibrationJacobian' | 'sigma'> {
  /** The variance of their mean if no error lasted, and their mean weight. */
  white: number;
  soundness: number;
  /** What they say of the noise: that regressors · noise is `logSigma`, on so many degrees of freedom. */
  regressors: Vector;
  logSigma: number;
  freedom: number;
  /** The most that could be noise. */
  mostSigma: number;
  /** The covariance of one residual with the next, as a share of sigma's square. */
  correlation: number;
  /** The median of the latest residuals, if that is beyond the noise and yet no gross error. */
  shift?: number;
}

export class ResidualWindow {
  private residuals: Residual[] = [];

  add(judgement: Judgement, count: number): void {
    const { residual, expected, jacobian, calibrationJacobian, modelError, unlearned, sigma, redundancy } = judgement;
    const weight = soundnessOf(judgement.weighing.modes);
    this.residuals.push({
      residual,
      expected,
      jacobian,
      calibrationJacobian,
      modelError,
      unlearned,
      sigma,
      redundancy,
      count,
      weight,
    });
  }

  /** Sums them up, and starts again. */
  take(model: LearnedModel): Digest | undefined {
    const { residuals } = this;
    this.residuals = [];
    const total = residuals.reduce((sum, { weight }) => sum + weight, 0);
    if (!(total > Number.EPSILON)) return undefined;
    const means = meansOf(residuals, total, model);
    const { sigma, expected, redundancy, deviation } = means;

    let [products, pairs] = [0, Number.EPSILON];
    const changes = residuals.slice(1).map((later, i) => {
      const [earlier, weight] = [residuals[i], Math.min(residuals[i].weight, later.weight)];
      products += (weight * later.residual * earlier.residual) / (later.sigma * earlier.sigma);
      pairs += weight;
      return Math.abs(later.residual - earlier.residual);
    });
    const jitter = changes.length > 0 ? quantile(changes, 0.5) : Number.POSITIVE_INFINITY;
    const mostSigma = Math.max(MOST_OVER_JITTER * jitter, model.usualSigmaAt(expected));
    // Exact readings must not give a sigma of 0.
    const excess = Math.max(Math.log(deviation / MEAN_DEVIATION) + LOG_BIAS / residuals.length, -Math.log(MOST_FALL));
    return {
      residual: means.residual,
      jacobian: means.jacobian,
      calibrationJacobian: means.calibrationJacobian,
      expected,
      sigma,
      white: means.variance / residuals.length + means.modelError,
      soundness: total / residuals.length,
      regressors: model.noiseRegressors(expected),
      logSigma: Math.log(Math.min(sigma * Math.exp(excess), mostSigma)),
      // While the calibration is open, it can make any residual small.
      freedom: (total * redundancy) / (1 + means.unlearned / sigma ** 2),
      mostSigma,
      correlation: Math.min(products / pairs / redundancy, MOST_CORRELATION),
      shift: shiftIn(residuals.slice(-LATEST), model),
    };
  }
}

type Means = Record<
  'residual' | 'expected' | 'sigma' | 'variance' | 'deviation' | 'redundancy' | 'modelError' | 'unlearned',
  number
> &
  Record<'jacobian' | 'calibrationJacobian', number[]>;

/** By the residuals' weights, which add up to `total`. */
function meansOf(residuals: readonly Residual[], total: number, model: LearnedModel): Means {
  const [jacobian, calibrationJacobian] = [
    zeros(residuals[0].jacobian.length),
    zeros(residuals[0].calibrationJacobian.length),
  ];
  let [residual, expected, sigma, variance, deviation, redundancy, modelError, unlearned] = zeros(8);
  for (const each of residuals) redundancy += (each.weight / total) * each.redundancy;
  for (const each of residuals) {
    const share = each.weight / total;
    residual += share * (each.residual - model.selectionBiasAt(each.expected));
    expected += share * each.expected;
    sigma += share * each.sigma;
    variance += share * (each.sigma ** 2 / each.count);
    // A mean square would take frequent outliers for noise, and a sigma that had grown so would never show them up.
    deviation += share * ((Math.sqrt(each.count / redundancy) * Math.abs(each.residual)) / each.sigma);
    modelError += share * each.modelError;
    unlearned += share * each.unlearned;
    for (let i = 0; i < jacobian.length; i++) jacobian[i] += share * each.jacobian[i];
    for (let i = 0; i < calibrationJacobian.length; i++) calibrationJacobian[i] += share * each.calibrationJacobian[i];
  }
  return {
    residual,
    expected,
    sigma,
    variance,
    deviation,
    redundancy,
    modelError,
    unlearned,
    jacobian,
    calibrationJacobian,
  };
}

function shiftIn(latest: readonly Residual[], model: LearnedModel): number | undefined {
  if (latest.length < LATEST) return undefined;
  const shift = quantile(
    latest.map(({ residual }) => residual),
    0.5,
  );
  const { calibrationJacobian, sigma, unlearned } = latest[0];
  const sigmas = Math.abs(shift) / Math.sqrt(sigma * sigma + unlearned);
  const offset = calibrationJacobian[model.offsetAt] * (model.inherited + model.own.mean[0]);
  const undoesOffset = shift * offset < 0 && Math.abs(shift) < MOST_UNDONE * Math.abs(offset);
  // A delay is a wall's doing.
  const isModest = sigmas < MOST_SHIFT && !(model.isDelayed && shift > 0);
  return sigmas > LEAST_SHIFT && (undoesOffset || isModest) ? shift : undefined;
}
