import { type Vector, zeros } from '../../math/matrix.js';
import { quantile } from '../../math/recent.js';
import { soundnessOf } from '../factors/noise.js';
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

/** A track that is off to one side makes all ranges longer, which passes for a bias. So for them the model's error counts this many times. */
export const RANGE_CURVATURE = 9;

/** A sensor's residuals since the last calibration, summed up. Each counts as far as it is sound. */
export interface Digest
  extends Pick<Judgement, 'residual' | 'expected' | 'jacobian' | 'calibrationJacobian' | 'sigma'> {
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

/** The sums over a window, each residual times its weight. The products are of one residual and the next. */
const [
  WEIGHT,
  RESIDUAL,
  EXPECTED,
  SIGMA,
  VARIANCE,
  DEVIATION,
  REDUNDANCY,
  MODEL_ERROR,
  UNLEARNED,
  PRODUCT,
  PAIRS,
  SUMS,
] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

/** It keeps sums and not the judgements, since thousands of those would outlive the young generation. */
export class ResidualWindow {
  private readonly sums = zeros(SUMS);
  private jacobian: number[] = [];
  private calibrationJacobian: number[] = [];
  private residuals: number[] = [];
  private last: Judgement | undefined;

  /** The sample is a mean of `count` readings. */
  add(judgement: Judgement, count: number, model: LearnedModel): void {
    const { last, sums } = this;
    const { calibrationJacobian, expected, jacobian, residual, sigma } = judgement;
    const weight = soundnessOf(judgement.weighing.modes);
    sums[WEIGHT] += weight;
    sums[RESIDUAL] += weight * (residual - model.selectionBiasAt(expected));
    sums[EXPECTED] += weight * expected;
    sums[SIGMA] += weight * sigma;
    sums[VARIANCE] += (weight * sigma * sigma) / count;
    // A mean square would take frequent outliers for noise, and a sigma that had grown so would never show them up.
    sums[DEVIATION] += (weight * Math.sqrt(count) * Math.abs(residual)) / sigma;
    sums[REDUNDANCY] += weight * judgement.redundancy;
    sums[MODEL_ERROR] += weight * judgement.modelError;
    sums[UNLEARNED] += weight * judgement.unlearned;
    if (last) {
      const both = Math.min(weight, soundnessOf(last.weighing.modes));
      sums[PRODUCT] += (both * residual * last.residual) / (sigma * last.sigma);
      sums[PAIRS] += both;
    } else [this.jacobian, this.calibrationJacobian] = [zeros(jacobian.length), zeros(calibrationJacobian.length)];
    for (let i = 0; i < this.jacobian.length; i++) this.jacobian[i] += weight * jacobian[i];
    for (let i = 0; i < calibrationJacobian.length; i++) this.calibrationJacobian[i] += weight * calibrationJacobian[i];
    this.residuals.push(residual);
    this.last = judgement;
  }

  /** Sums them up, and starts again. */
  take(model: LearnedModel): Digest | undefined {
    const { last, residuals, sums } = this;
    const digest = last && sums[WEIGHT] > Number.EPSILON ? this.digest(model, last) : undefined;
    sums.fill(0);
    [residuals.length, this.last] = [0, undefined];
    return digest;
  }

  private digest(model: LearnedModel, last: Judgement): Digest {
    const { residuals, sums } = this;
    const total = sums[WEIGHT];
    const mean = sums.map((sum) => sum / total);
    const [sigma, expected, redundancy] = [mean[SIGMA], mean[EXPECTED], mean[REDUNDANCY]];
    const changes = residuals.slice(1).map((later, i) => Math.abs(later - residuals[i]));
    const jitter = changes.length > 0 ? quantile(changes, 0.5) : Number.POSITIVE_INFINITY;
    const mostSigma = Math.max(MOST_OVER_JITTER * jitter, model.usualSigmaAt(expected));
    const deviation = mean[DEVIATION] / Math.sqrt(redundancy);
    // Exact readings must not give a sigma of 0.
    const excess = Math.max(Math.log(deviation / MEAN_DEVIATION) + LOG_BIAS / residuals.length, -Math.log(MOST_FALL));
    return {
      residual: mean[RESIDUAL],
      jacobian: this.jacobian.map((sum) => sum / total),
      calibrationJacobian: this.calibrationJacobian.map((sum) => sum / total),
      expected,
      sigma,
      white: mean[VARIANCE] / residuals.length + (model.isRange ? RANGE_CURVATURE : 1) * mean[MODEL_ERROR],
      soundness: total / residuals.length,
      regressors: model.noiseRegressors(expected),
      logSigma: Math.log(Math.min(sigma * Math.exp(excess), mostSigma)),
      // While the calibration is open, it can make any residual small.
      freedom: (total * redundancy) / (1 + mean[UNLEARNED] / sigma ** 2),
      mostSigma,
      correlation: Math.min(sums[PRODUCT] / (sums[PAIRS] + Number.EPSILON) / redundancy, MOST_CORRELATION),
      shift: residuals.length < LATEST ? undefined : shiftOf(quantile(residuals.slice(-LATEST), 0.5), last, model),
    };
  }
}

function shiftOf(
  shift: number,
  { calibrationJacobian, sigma, unlearned }: Judgement,
  model: LearnedModel,
): number | undefined {
  const sigmas = Math.abs(shift) / Math.sqrt(sigma * sigma + unlearned);
  const offset = calibrationJacobian[model.offsetAt] * (model.inherited + model.calibration.mean[model.offsetAt]);
  const undoesOffset = shift * offset < 0 && Math.abs(shift) < MOST_UNDONE * Math.abs(offset);
  // A delay is a wall's doing.
  const isModest = sigmas < MOST_SHIFT && !(model.isDelayed && shift > 0);
  return sigmas > LEAST_SHIFT && (undoesOffset || isModest) ? shift : undefined;
}
