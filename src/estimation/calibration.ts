// The slow blocks of one hypothesis: the common parameters and the sensors' own offsets, each in its spreads.

import { Matrix as Dense, inverse, solve } from 'ml-matrix';
import {
  type Gaussian,
  joined,
  mahalanobis,
  marginal,
  select,
  tail,
  toGaussian,
  toInformation,
  varianceAlong,
} from '../math/gaussian.js';
import {
  add,
  addVectors,
  apply,
  diagonal,
  dot,
  identity,
  type Matrix,
  sandwich,
  scale,
  squaredDistance,
  type Vector,
  zeroMatrix,
  zeros,
} from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import type { LearningPlan } from './plan.js';
import type { Digest } from './residual-window.js';
import { JUMP_ODDS, LADDER_RATIO, LONG_MEMORY } from './scales.js';
import type { LearnedModel } from './sensor-model.js';

/** Reflections make errors that last until the target has moved about this share of the field. */
const FRESH_SHARE = 0.25;
/** Errors that look like a move of the target leave no residual, so those that matter are this many times those seen. */
export const UNSEEN = 2;
/** No device's level lies further from the usual than this many times its spread and a jump together. */
const PLAUSIBLE_SPREADS = 2;
/** Offsets of this many usual spreads, with which most readings still do not fit, make up for a wrong unit or model. */
const MOST_OFFSET_SPREADS = 20;

/** What the network has learned of its errors. */
export interface ErrorStatistics {
  /** The share of the noise's variance that lasts from one reading to the next, and the mean weight of a reading. */
  correlated: number;
  soundness: number;
  /** In the offsets' usual spreads. */
  offsetVariance: number;
}

/** One sensor's window as a linear equation in the track's error and the shared blocks. */
export interface Equation {
  slopes: Vector;
  value: number;
  weight: number;
}

/** One update of a calibration: its prior, the equations of the sensors at hand, and what takes the result. */
export interface CalibrationUpdate {
  prior: Gaussian;
  equations: Equation[];
  /** Gives how far the new calibration moves the position. */
  conclude(posterior: Gaussian): Vector;
}

const dense = (matrix: Matrix): Dense => new Dense(matrix as number[][]);

export class Calibration {
  /** What errors that last add to the position's covariance: those that change as it moves, and all of them. */
  wandering: Matrix;
  lasting: Matrix;
  /** How far the level, the offset that all readings share, could move while all else stays. */
  levelVariance: number;
  /** The common parameters, and then any offsets that are held jointly. */
  private shared: Gaussian;
  private offsetVariance = 1;
  private isOverfitted = false;
  private place: Vector | undefined;
  /** A search's guess at the level is in the mean, to linearise about. It is no evidence, since the window has its readings. */
  private guessedLevel = 0;

  /** `models` are those of the sensors at hand. */
  constructor(
    private readonly plan: LearningPlan,
    private readonly field: Gaussian,
    readonly models: readonly LearnedModel[],
  ) {
    const size = plan.common.length + plan.jointOffsets;
    this.shared = { mean: zeros(size), covariance: identity(size) };
    this.levelVariance = Number(plan.hasLevel);
    this.lasting = this.wandering = zeroMatrix(field.mean.length);
  }

  /** Of the level: it is near the usual, or has jumped against the odds. */
  get logPrior(): number {
    const square = this.plan.hasLevel ? this.shared.mean[0] ** 2 : 0;
    return -Math.min(square / 2, JUMP_ODDS + square / (2 * (1 + this.plan.levelJump ** 2)));
  }

  get isPlausible(): boolean {
    const { hasLevel, levelJump } = this.plan;
    const isFar = hasLevel && Math.abs(this.shared.mean[0]) > PLAUSIBLE_SPREADS * Math.hypot(1, levelJump);
    return !isFar && !this.isOverfitted && this.models.every(({ isPlausible }) => isPlausible);
  }

  /** A copy for a new hypothesis, whose search has moved the level by so much, and allowed it this much more variance. */
  branch(by: number, variance: number): Calibration {
    const models = this.models.map((model) => model.copy());
    const copy: Calibration = Object.assign(Object.create(Calibration.prototype), this, { models });
    if (!this.plan.hasLevel) return copy;
    const { mean, covariance } = this.shared;
    copy.adopt({
      mean: mean.with(0, mean[0] + by),
      covariance: covariance.with(0, covariance[0].with(0, covariance[0][0] + variance)),
    });
    copy.guessedLevel += by;
    copy.levelVariance += variance;
    return copy;
  }

  /** How far off the track was during the window comes first in the update's state, and is left free. */
  updateAt(position: Vector, digests: ReadonlyMap<LearnedModel, Digest>, errors: ErrorStatistics): CalibrationUpdate {
    const { field, plan, shared } = this;
    // A window counts as far as the target has moved on, since in one place its errors would only repeat.
    const reach = Math.max(plan.fieldMetres, Math.sqrt(dot(position, position)));
    const moved = this.place ? Math.sqrt(squaredDistance(position, this.place)) : reach;
    const novelty = clamp(moved / (FRESH_SHARE * reach), 1 / LONG_MEMORY, 1);
    const fade = (known: Gaussian, common: number): Gaussian =>
      this.faded(known, common, novelty / LONG_MEMORY, errors.offsetVariance);
    const unguessed = { ...shared, mean: shared.mean.map((value, i) => (i === 0 ? value - this.guessedLevel : value)) };
    const free = {
      mean: zeros(position.length),
      covariance: scale(field.covariance, Math.max(1, mahalanobis(field, position) / position.length) / novelty),
    };
    const owns = new Map(plan.jointOffsets > 0 ? [] : this.models.map((model) => [model, fade(model.own, 0)]));

    const parts = [...digests].map(
      ([model, { residual, expected, jacobian, calibrationJacobian, sigma, white, soundness }]) => {
        const indices = this.indicesOf(model);
        const slopes = zeros(shared.mean.length);
        for (const [i, index] of indices.entries()) slopes[index] = calibrationJacobian[i];
        // An offset that is not held jointly is eliminated here, by its own sensor.
        const [own, ownSlope] = [owns.get(model) ?? model.own, calibrationJacobian[indices.length] ?? 0];
        // The noise may just have been found to be larger than the window took it to be.
        const variance =
          (white * Math.max(1, (model.sigmaAt(expected) / sigma) ** 2) + errors.correlated * sigma * sigma) / soundness;
        const value = residual + dot(slopes, shared.mean) + ownSlope * (model.own.mean[0] - own.mean[0]);
        const weight = novelty / (variance + ownSlope ** 2 * own.covariance[0][0]);
        return {
          model,
          own,
          ownSlope,
          variance: variance / novelty,
          equation: { slopes: [...jacobian, ...slopes], value, weight },
        };
      },
    );
    return {
      prior: joined(free, fade(unguessed, plan.common.length)),
      equations: parts.map(({ equation }) => equation),
      conclude: (posterior) => {
        for (const { model, own, ownSlope, variance, equation } of parts)
          if (owns.has(model)) owns.set(model, withLeftover(own, ownSlope, variance, equation, posterior));
        [this.place, this.offsetVariance] = [position, errors.offsetVariance];
        this.isOverfitted = errors.offsetVariance > MOST_OFFSET_SPREADS ** 2 && errors.soundness < 0.5;
        // Where many readings are known to be off, many of the rest are a little off too.
        return this.learn(posterior, owns, (UNSEEN * novelty) / Math.max(errors.soundness, 1 / LADDER_RATIO) ** 2);
      },
    };
  }

  /** `unseen` turns the update's own uncertainty of the position into that from errors that last. */
  private learn(posterior: Gaussian, owns: ReadonlyMap<LearnedModel, Gaussian>, unseen: number): Vector {
    const dimensions = this.field.mean.length;
    const shared = tail(posterior, dimensions);
    const isEmpty = shared.mean.length === 0;
    const cross = posterior.covariance.slice(dimensions).map((row) => row.slice(0, dimensions));
    // How the position moves with the shared blocks.
    const gain = isEmpty
      ? zeroMatrix(dimensions, 0)
      : solve(dense(shared.covariance), dense(cross)).transpose().to2DArray();
    const unlearned = isEmpty ? zeroMatrix(dimensions) : sandwich(gain, shared.covariance);
    this.wandering = scale(add(marginal(posterior, dimensions).covariance, unlearned, -1), unseen);
    this.lasting = add(unlearned, this.wandering);
    const move = apply(gain, addVectors(shared.mean, this.shared.mean, -1));
    if (this.plan.hasLevel) this.levelVariance = 1 / inverse(dense(shared.covariance)).get(0, 0);
    this.guessedLevel = 0;
    this.adopt(shared, owns);
    return move;
  }

  /** What the readings have said fades by a share, and the prior of the offsets, which follow the `common` entries, changes. */
  private faded(known: Gaussian, common: number, share: number, offsetVariance: number): Gaussian {
    if (known.mean.length === 0) return known;
    const { vector, matrix } = toInformation(known);
    const prior = diagonal(
      vector.map((_, i) => (i < common ? share : 1 / offsetVariance - (1 - share) / this.offsetVariance)),
    );
    return toGaussian({ vector: addVectors(vector, vector, -share), matrix: add(prior, matrix, 1 - share) });
  }

  private indicesOf({ spec }: LearnedModel): number[] {
    const { common, jointOffsets } = this.plan;
    return [...common.keys(), ...(jointOffsets > 0 ? [common.length + spec.index] : [])];
  }

  private adopt(shared: Gaussian, owns?: ReadonlyMap<LearnedModel, Gaussian>): void {
    this.shared = shared;
    for (const model of this.models) {
      const part = select(shared, this.indicesOf(model));
      model.adopt(this.plan.jointOffsets > 0 ? part : joined(part, owns?.get(model) ?? model.own));
    }
  }
}

/** A Kalman update of a sensor's own offset, on what the other sensors leave of its equation. */
function withLeftover(
  own: Gaussian,
  slope: number,
  variance: number,
  { slopes, value, weight }: Equation,
  posterior: Gaussian,
): Gaussian {
  const prior = own.covariance[0][0];
  const spread = varianceAlong(slopes, posterior.covariance);
  const redundancy = Math.max(1 - weight * spread, Number.EPSILON);
  const gain = (prior * slope) / (slope * slope * prior + variance + spread / redundancy);
  const leftover = (value - dot(slopes, posterior.mean)) / redundancy;
  return { mean: [own.mean[0] + gain * leftover], covariance: [[prior * (1 - gain * slope)]] };
}
