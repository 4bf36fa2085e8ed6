// The slow blocks of one hypothesis: the common parameters and the sensors' own offsets, each in its spreads.

import { Matrix as Dense, solve } from 'ml-matrix';
import {
  type Gaussian,
  joined,
  mahalanobis,
  marginal,
  select,
  tail,
  toGaussian,
  toInformation,
  withRest,
} from '../math/gaussian.js';
import {
  add,
  addVectors,
  apply,
  cholesky,
  diagonal,
  dot,
  identity,
  inverse,
  invertLower,
  type Matrix,
  multiply,
  sandwich,
  scale,
  squaredDistance,
  transpose,
  type Vector,
  zeroMatrix,
  zeros,
} from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import { Blocks } from './blocks.js';
import type { CalibrationMemory } from './memory.js';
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

/** A sensor's window as linear equations in the track's error and the shared entries, each with a noise of 1. */
export interface Equations {
  slopes: Matrix;
  values: Vector;
  /** Against its own entries, where those are not held jointly. */
  ownSlopes: Matrix;
}

/** One update of a calibration: its prior, the equations of the sensors at hand, and what takes the result. */
export interface CalibrationUpdate {
  prior: Gaussian;
  equations: Equations[];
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
    const size = plan.common.length + plan.jointOffsets * (1 + plan.surveyedAxes);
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

  save(): CalibrationMemory {
    const { shared, offsetVariance, levelVariance, lasting, wandering, place } = this;
    return {
      shared,
      owns: this.models.map(({ own }) => own),
      offsetVariance,
      levelVariance,
      lasting,
      wandering,
      place,
    };
  }

  load({ shared, owns, ...rest }: CalibrationMemory): void {
    Object.assign(this, rest);
    this.adopt(shared, new Map(this.models.map((model, s) => [model, owns[s]])));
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
  updateAt(
    position: Vector,
    digests: ReadonlyMap<LearnedModel, readonly Digest[]>,
    errors: ErrorStatistics,
  ): CalibrationUpdate {
    const { field, plan, shared } = this;
    // A window counts as far as the target has moved on, since in one place its errors would only repeat.
    const reach = Math.max(plan.fieldMetres, Math.sqrt(dot(position, position)));
    const moved = this.place ? Math.sqrt(squaredDistance(position, this.place)) : reach;
    const novelty = clamp(moved / (FRESH_SHARE * reach), 1 / LONG_MEMORY, 1);
    const fade = (known: Gaussian, common: number): Gaussian =>
      this.faded(known, common, novelty / LONG_MEMORY, errors.offsetVariance);
    const unguessed = { ...shared, mean: shared.mean.map((value, i) => (i === 0 ? value - this.guessedLevel : value)) };
    const wide = scale(field.covariance, Math.max(1, mahalanobis(field, position) / position.length) / novelty);
    // A velocity that only carries the target to a ping's time would hide any error of the position.
    const still = withRest(
      { mean: zeros(position.length), covariance: wide },
      wide.map((row, i) => (plan.isTimed ? Number.EPSILON : row[i])),
    );
    const free = new Blocks(position.length, plan.blocks).priorOf(still);
    const owns = new Map(plan.jointOffsets > 0 ? [] : this.models.map((model) => [model, fade(model.own, 0)]));
    const parts = [...digests].flatMap(([model, own]) =>
      own.length > 0 ? { model, equations: this.equationsOf(model, own, owns.get(model), errors, novelty) } : [],
    );
    return {
      prior: joined(free, fade(unguessed, plan.common.length)),
      equations: parts.map(({ equations }) => equations),
      conclude: (posterior) => {
        for (const { model, equations } of parts) {
          const own = owns.get(model);
          if (own) owns.set(model, withLeftover(own, equations, posterior, novelty));
        }
        [this.place, this.offsetVariance] = [position, errors.offsetVariance];
        this.isOverfitted = errors.offsetVariance > MOST_OFFSET_SPREADS ** 2 && errors.soundness < 0.5;
        // Where many readings are known to be off, many of the rest are a little off too.
        return this.learn(posterior, owns, (UNSEEN * novelty) / Math.max(errors.soundness, 1 / LADDER_RATIO) ** 2);
      },
    };
  }

  /** Entries that are not held jointly have the prior `own`, and are eliminated here, by their own sensor. */
  private equationsOf(
    model: LearnedModel,
    digests: readonly Digest[],
    own: Gaussian | undefined,
    errors: ErrorStatistics,
    novelty: number,
  ): Equations {
    const { mean } = this.shared;
    const indices = this.indicesOf(model);
    const returned = own ? addVectors(model.own.mean, own.mean, -1) : [];
    const rows = digests.map(({ residual, expected, jacobian, calibrationJacobian, sigma, white, soundness }) => {
      const slopes = zeros(mean.length);
      for (const [i, index] of indices.entries()) slopes[index] = calibrationJacobian[i];
      const ownSlopes = calibrationJacobian.slice(indices.length);
      // The noise may just have been found to be larger than the window took it to be.
      const variance = white * Math.max(1, (model.sigmaAt(expected) / sigma) ** 2) + errors.correlated * sigma * sigma;
      const value = residual + dot(slopes, mean) + dot(ownSlopes, returned);
      return { slopes: [...jacobian, ...slopes], ownSlopes, value, variance: variance / (soundness * novelty) };
    });
    const column = <T>(of: (row: (typeof rows)[number]) => T): T[] => rows.map(of);
    const [noise, ownSlopes] = [diagonal(column((row) => row.variance)), column((row) => row.ownSlopes)];
    // Its own error repeats in one place as much as any that lasts.
    const whiten = invertLower(cholesky(own ? add(noise, sandwich(ownSlopes, own.covariance), 1 / novelty) : noise));
    return {
      slopes: multiply(
        whiten,
        column((row) => row.slopes),
      ),
      values: apply(
        whiten,
        column((row) => row.value),
      ),
      ownSlopes: multiply(whiten, ownSlopes),
    };
  }

  /** `unseen` turns the update's own uncertainty of the position into that from errors that last. */
  private learn(posterior: Gaussian, owns: ReadonlyMap<LearnedModel, Gaussian>, unseen: number): Vector {
    const dimensions = this.field.mean.length;
    const tracked = posterior.mean.length - this.shared.mean.length;
    const shared = tail(posterior, tracked);
    const isEmpty = shared.mean.length === 0;
    const cross = posterior.covariance.slice(tracked).map((row) => row.slice(0, dimensions));
    // How the position moves with the shared blocks.
    const gain = isEmpty
      ? zeroMatrix(dimensions, 0)
      : solve(dense(shared.covariance), dense(cross)).transpose().to2DArray();
    const unlearned = isEmpty ? zeroMatrix(dimensions) : sandwich(gain, shared.covariance);
    this.wandering = scale(add(marginal(posterior, dimensions).covariance, unlearned, -1), unseen);
    this.lasting = add(unlearned, this.wandering);
    const move = apply(gain, addVectors(shared.mean, this.shared.mean, -1));
    if (this.plan.hasLevel) this.levelVariance = 1 / inverse(shared.covariance)[0][0];
    this.guessedLevel = 0;
    this.adopt(shared, owns);
    return move;
  }

  /** What the readings have said fades by a share, and the prior of the offsets, which follow the `common` entries, changes. */
  private faded(known: Gaussian, common: number, share: number, offsetVariance: number): Gaussian {
    if (known.mean.length === 0) return known;
    const { vector, matrix } = toInformation(known);
    const isOffset = (i: number): boolean => i >= common && (i - common) % (1 + this.plan.surveyedAxes) === 0;
    const prior = diagonal(
      vector.map((_, i) => (!isOffset(i) ? share : 1 / offsetVariance - (1 - share) / this.offsetVariance)),
    );
    return toGaussian({ vector: addVectors(vector, vector, -share), matrix: add(prior, matrix, 1 - share) });
  }

  private indicesOf({ spec }: LearnedModel): number[] {
    const { common, jointOffsets, surveyedAxes } = this.plan;
    const own = jointOffsets > 0 ? 1 + surveyedAxes : 0;
    return [...common.keys(), ...Array.from({ length: own }, (_, i) => common.length + own * spec.index + i)];
  }

  private adopt(shared: Gaussian, owns?: ReadonlyMap<LearnedModel, Gaussian>): void {
    this.shared = shared;
    for (const model of this.models) {
      const part = select(shared, this.indicesOf(model));
      model.adopt(this.plan.jointOffsets > 0 ? part : joined(part, owns?.get(model) ?? model.own));
    }
  }
}

/** A Kalman update of a sensor's own entries, on what the other sensors leave of its equations. */
function withLeftover(own: Gaussian, equations: Equations, posterior: Gaussian, novelty: number): Gaussian {
  const { slopes, values, ownSlopes } = equations;
  const unabsorbed = inverse(add(identity(values.length), sandwich(slopes, posterior.covariance), -1));
  const leftover = apply(unabsorbed, addVectors(values, apply(slopes, posterior.mean), -1));
  const covariance = add(unabsorbed, sandwich(ownSlopes, own.covariance), 1 - 1 / novelty);
  const gain = multiply(multiply(own.covariance, transpose(ownSlopes)), inverse(covariance));
  return {
    mean: addVectors(own.mean, apply(gain, leftover)),
    covariance: add(own.covariance, sandwich(gain, covariance), -1),
  };
}
