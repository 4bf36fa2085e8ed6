// Learns how large the noise is, how it grows with the range, how much of it lasts, and how far offsets spread.

import type { Exchange } from '../../consensus/exchange.js';
import {
  addInformation,
  noInformation,
  pack,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
} from '../../math/gaussian.js';
import { diagonal, identity } from '../../math/matrix.js';
import { SKEW } from '../../models/measurement.js';
import { MEASUREMENTS } from '../../models/table.js';
import type { AllReduce } from '../all-reduce.js';
import type { LearningPlan } from '../plan.js';
import { addEquation } from '../update.js';
import { type ErrorStatistics, UNSEEN } from './calibration.js';
import type { LearnedModel } from './learned-model.js';
import type { Digest } from './residual-window.js';

/** At least this share of the noise's variance is taken to last, or a few windows would settle a calibration. */
const LEAST_CORRELATED = 0.2;
/** Before any reading, the deviation of the power of the range that sigma grows with. That of sigma's logarithm is 1. */
const GROWTH_SPREAD = 0.1;
/** What is known of the noise fades over this many windows. */
const MEMORY_WINDOWS = 20;

/** Clocks that have been aligned still differ in rate by this share of the usual skew. */
const LEAST_SKEW = 0.001;

/** One or two sensors that shift are at fault. If this many do, and this share of all, the calibration has stopped being true. */
const LEAST_SHIFTED = 3;
const SHIFTED_SHARE = 0.3;

/** What follows the noise's equation in the sum. */
const [FREEDOM, CORRELATION, SOUNDNESS, OFFSETS, SENSORS, SHIFTED, SKEWS, TALLIES] = [0, 1, 2, 3, 4, 5, 6, 7];
const SIZE = packedSize(2);
const RUNS = [2, SIZE - 2, 2, 1, 2, 1];
/** This share of a skew's variance counts towards the next prior, so that one which no reading supports dies away. */
const UNSHOWN_SKEW_SHARE = 0.8;

export class NoiseLearner implements ErrorStatistics {
  correlated = LEAST_CORRELATED;
  soundness = 1;
  offsetVariance = 1;
  skewVariance = 1;
  scaleVariance = 1;
  hasShifted = false;
  windows = 0;

  constructor(
    private readonly network: AllReduce,
    private readonly plan: LearningPlan,
  ) {}

  /** Where each sensor has taken its first sigma from its own reading, all start from the geometric mean instead. */
  *start(models: readonly LearnedModel[]): Exchange<void> {
    const values = new Float64Array(SIZE + TALLIES);
    const common = models.filter(({ isCommon }) => isCommon);
    for (const { noise } of common) {
      values[0] += noise.known?.mean[0] ?? 0;
      if (noise.known) values[SIZE + SENSORS]++;
    }
    const sum = yield* this.network.sum({ phase: 'noise', values });
    const mean = [sum[0] / sum[SIZE + SENSORS], 0];
    if (Number.isFinite(mean[0])) for (const { noise } of common) noise.known = { mean, covariance: identity(2) };
  }

  /** A model has a digest for each channel that had a reading. */
  *learn(models: readonly LearnedModel[], digests: ReadonlyMap<LearnedModel, readonly Digest[]>): Exchange<void> {
    const values = new Float64Array(SIZE + TALLIES);
    for (const [model, digest] of [...digests].flatMap(([model, own]) => own.map((each) => [model, each] as const))) {
      const { regressors, logSigma, freedom, correlation, soundness } = digest;
      // A sensor with a model of its own learns alone. The logarithm of a deviation has a variance of 1 / (2 · freedom).
      const into = model.isCommon ? values : this.priorOf(model);
      addEquation(into, regressors, logSigma, 2 * freedom);
      if (!model.isCommon) {
        model.noise.known = toGaussian(unpack(into, 2));
        continue;
      }
      values[SIZE + FREEDOM] += freedom;
      values[SIZE + CORRELATION] += freedom * correlation;
      values[SIZE + SOUNDNESS] += soundness;
      values[SIZE + OFFSETS] += this.squaredOffsetOf(model, digest);
      values[SIZE + SENSORS]++;
      if (digest.shift !== undefined) values[SIZE + SHIFTED]++;
      if (model.learns(SKEW)) values[SIZE + SKEWS] += squaredSkewOf(model);
    }
    const common = this.priorOf(models.find(({ isCommon, noise }) => isCommon && noise.known));
    const sum = yield* this.network.sum({ phase: 'noise', values, runs: RUNS, shortLengths: [SIZE + SKEWS], common });
    const [freedom, correlation, soundness, offsets, sensors, shifted, skews] = sum.subarray(SIZE);
    const pace = 1 / Math.min(++this.windows, MEMORY_WINDOWS);
    this.hasShifted = shifted > Math.max(SHIFTED_SHARE * sensors, LEAST_SHIFTED - 0.5);
    if (!(freedom > 0 && sensors > 0)) return;
    const known = toGaussian(unpack(sum, 2));
    for (const { isCommon, noise } of models) if (isCommon) noise.known = known;
    this.correlated += pace * (Math.max(correlation / freedom, LEAST_CORRELATED) - this.correlated);
    for (const { noise } of models) noise.correlated = this.correlated;
    this.soundness += pace * (soundness / sensors - this.soundness);
    this.offsetVariance = Math.max(1, offsets / sensors);
    this.skewVariance = Math.max(skews / sensors, LEAST_SKEW ** 2);
    // Errors that last may be a calibration that is still wrong, and say nothing of the device.
    this.scaleVariance = Math.max(1, (1 - this.correlated) * this.roughnessOf(Math.exp(known.mean[0])) ** 2);
  }

  /** Rough ranges, such as those from signal strengths, have a rough scale too. This is sigma over the field, in the scale's spreads. */
  private roughnessOf(sigma: number): number {
    const { common, fieldMetres, model } = this.plan;
    const scale = MEASUREMENTS[model]?.isRange && common.find(({ key }) => key === 'scale');
    return scale ? sigma / fieldMetres / scale.spread : 0;
  }

  /** In the offset's usual spreads. An error that lasts may be an offset, unless it is too large for noise. */
  private squaredOffsetOf(
    { kind, offsetAt, own }: LearnedModel,
    { calibrationJacobian, sigma, mostSigma }: Digest,
  ): number {
    const squaredSlope = calibrationJacobian[offsetAt] ** 2;
    // Under shadowing, offsets and a wrong track explain each other, and a wider prior would only let both grow.
    if (squaredSlope === 0 || kind.shadowing) return 0;
    return Math.min(
      UNSEEN * own.mean[0] ** 2 + (this.correlated * sigma * sigma) / squaredSlope,
      mostSigma ** 2 / squaredSlope,
    );
  }

  /** What is known fades towards a wide prior round its own level, with no growth. */
  private priorOf(model: LearnedModel | undefined): Float64Array {
    const known = model?.noise.known;
    // A sensor that has yet to hear the target must only keep the sum definite.
    const wide = toInformation({
      mean: [known?.mean[0] ?? 0, 0],
      covariance: diagonal([known ? 1 : 1e6, GROWTH_SPREAD ** 2]),
    });
    const share = 1 / Math.min(this.windows + 1, MEMORY_WINDOWS);
    const faded = addInformation(noInformation(2), wide, share);
    return pack(known ? addInformation(faded, toInformation(known), 1 - share) : faded, TALLIES);
  }
}

/** What a sensor expects the square of its skew to be. The mean of those is the next prior, as in expectation maximisation. */
function squaredSkewOf({ own: { mean, covariance } }: LearnedModel): number {
  const last = mean.length - 1;
  return mean[last] ** 2 + UNSHOWN_SKEW_SHARE * covariance[last][last];
}
