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
} from '../../math/gaussian.js';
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
  transpose,
  type Vector,
  zeroMatrix,
  zeros,
} from '../../math/matrix.js';
import { NUISANCES } from '../factors/nuisance.js';
import { type CalibrationMemory, type PriorVariances, priorVariancesOf } from '../memory.js';
import { usualPlaces } from '../motion/field-prior.js';
import { noveltyOf } from '../novelty.js';
import type { LearningPlan } from '../plan.js';
import type { LearnedModel } from './learned-model.js';
import type { Digest } from './residual-window.js';

/** The logarithm of the odds against a jump, of the target or of the level. */
export const JUMP_ODDS = 8;
/** What has been learned fades over this many windows in new places, since devices and rooms change. */
export const MEMORY_WINDOWS = 200;
/** A window at a place that the target has not left counts for this much. */
export const LEAST_NOVELTY = 0.005;
/** This share of what was learned is forgotten when many sensors have shifted. */
const SHIFT_FADE = 0.95;
/** Guards a division by the readings' mean weight. */
const LEAST_SOUNDNESS = 1 / 3;
/** Errors that look like a move of the target leave no residual, so those that matter are this many times those seen. */
export const UNSEEN = 1.5;
/** Where the noise allows for shadowing already, this is enough. */
const UNSEEN_IN_SHADOW = 0.8;
/** No device's level lies further from the usual than this many times its spread and a jump together. */
const PLAUSIBLE_SPREADS = 2;
/** Offsets of this many usual spreads, with which most readings still do not fit, make up for a wrong unit or model. */
const MOST_OFFSET_SPREADS = 20;
/** Beyond this many of the field's squared deviations on each axis, the track's own error is left freer. */
const FIELD_DEVIATIONS = 2;
/** The track has the field's prior in it already, so that prior has only this share of the say in where the target was. */
const INWARD_SHARE = 0.75;
/** It is flat in the middle, and has its full say from this many of the field's squared deviations on, which is at the walls. */
const WALL_DEVIATIONS = 2.25;
/** The variance of the track's error in a drifting parameter during a window, in its spreads. */
const DRIFT_ERROR = 0.3;

/** What the network has learned of its errors. */
export interface ErrorStatistics extends PriorVariances {
  /** The share of the noise's variance that lasts from one reading to the next, and the mean weight of a reading. */
  correlated: number;
  soundness: number;
  /** Many sensors have just shifted at once. */
  hasShifted: boolean;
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
  /** Gives how far the new calibration moves the position, and then the drifting parameters. */
  conclude(posterior: Gaussian): Vector;
}

/** What the next window is added to. */
interface Settled {
  shared: Gaussian;
  /** One for each sensor at hand that learns. */
  owns: Gaussian[];
  priors: PriorVariances;
  /** Where the target was. */
  place?: Vector;
}

const dense = (matrix: Matrix): Dense => new Dense(matrix as number[][]);

export class Calibration {
  /** The covariance of the position's Gauss–Markov bias: of the part that changes as the target moves, and of all of it. */
  varyingBias: Matrix;
  biasCovariance: Matrix;
  /** How far the level, the offset that all readings share, could move while all else stays. */
  levelVariance: number;
  /** The common parameters, and then any offsets that are held jointly. */
  private shared: Gaussian;
  /** A search's guess at the level, and a provisional window, are not in it. They only say where to linearise. */
  private settled: Settled;
  private isOverfitted = false;

  /** `models` are those of the sensors at hand. One that gives only a likelihood has none. */
  constructor(
    private readonly plan: LearningPlan,
    private readonly field: Gaussian,
    readonly models: ReadonlyArray<LearnedModel | undefined>,
  ) {
    const size = plan.common.length + plan.jointOffsets * this.ownSize;
    this.shared = { mean: zeros(size), covariance: identity(size) };
    this.settled = this.settledAt({ offsetVariance: 1, skewVariance: 1, scaleVariance: 1 });
    this.levelVariance = Number(this.levelJump !== undefined);
    this.biasCovariance = this.varyingBias = zeroMatrix(field.mean.length);
  }

  /** A sensor's own entries are its offset, any displacement and any skew. */
  private get ownSize(): number {
    return 1 + this.plan.surveyedAxes + Number(this.plan.hasSkew);
  }

  private get learners(): LearnedModel[] {
    return this.models.filter((model) => model !== undefined);
  }

  /** In spreads, if the level is one of its entries. */
  private get levelJump(): number | undefined {
    return this.plan.level?.among === 'common' ? this.plan.level.jump : undefined;
  }

  /** Of the level: it is near the usual, or has jumped against the odds. */
  get logPrior(): number {
    const { levelJump } = this;
    if (levelJump === undefined) return 0;
    const square = this.shared.mean[0] ** 2;
    return -Math.min(square / 2, JUMP_ODDS + square / (2 * (1 + levelJump ** 2)));
  }

  isPlausibleAt(drift: Vector): boolean {
    const { level } = this.plan;
    const isFar =
      level &&
      Math.abs((level.among === 'common' ? this.shared.mean : drift)[0]) >
        PLAUSIBLE_SPREADS * Math.hypot(1, level.jump);
    return !isFar && !this.isOverfitted && this.learners.every((model) => model.isPlausibleAt(drift));
  }

  /** A provisional window is not stored, or a restart would keep it for good. */
  save(): CalibrationMemory {
    const { shared, owns, priors, place } = this.settled;
    const { levelVariance, biasCovariance: lasting, varyingBias: wandering } = this;
    return { shared, owns, ...priors, levelVariance, lasting, wandering, place };
  }

  load({ shared, owns, lasting, wandering, levelVariance, place, ...priors }: CalibrationMemory): void {
    [this.levelVariance, this.biasCovariance, this.varyingBias] = [levelVariance, lasting, wandering];
    this.settled = { shared, owns, priors, place };
    this.adopt(shared, new Map(this.learners.map((model, s) => [model, owns[s]])));
  }

  /** A copy for a new hypothesis, whose search has moved the level by so much, and allowed it this much more variance. */
  branch(by: number, variance: number): Calibration {
    const models = this.models.map((model) => model?.copy());
    const copy: Calibration = Object.assign(Object.create(Calibration.prototype), this, { models });
    if (this.levelJump === undefined) return copy;
    copy.adopt(withLevelMoved(this.shared, by, variance));
    copy.settled = { ...this.settled, shared: withLevelMoved(this.settled.shared, 0, variance) };
    copy.levelVariance += variance;
    return copy;
  }

  /**
   * How far off the track was during the window comes first in the update's state, and is left free. A window that
   * `isProvisional` is replaced by the next one.
   */
  updateAt(
    position: Vector,
    digests: ReadonlyMap<LearnedModel, readonly Digest[]>,
    errors: ErrorStatistics,
    isProvisional = false,
  ): CalibrationUpdate {
    const { field, plan, settled } = this;
    const last = errors.hasShifted ? undefined : settled.place;
    const novelty = Math.max(noveltyOf(position, last, plan.fieldMetres), LEAST_NOVELTY);
    const fade = (known: Gaussian, common: number): Gaussian =>
      this.faded(known, common, errors.hasShifted ? SHIFT_FADE : novelty / MEMORY_WINDOWS, errors);
    const wide = scale(
      (plan.hasShadowing ? field : usualPlaces(field)).covariance,
      Math.max(1, mahalanobis(field, position) / position.length - FIELD_DEVIATIONS) / novelty,
    );
    // A velocity that only carries the target to a ping's time would hide any error of the position.
    const further = plan.uses.map((_, i) => (plan.isTimed ? Number.EPSILON : wide[i % wide.length][i % wide.length]));
    // Weak readings hardly tell a steep exponent from a target that is far out. That it is probably near the sensors does.
    const inward = INWARD_SHARE * Math.min(1, mahalanobis(field, position) / WALL_DEVIATIONS);
    const error = plan.hasShadowing
      ? {
          mean: addVectors(field.mean, position, -1).map((metres) => inward * metres),
          covariance: scale(wide, INWARD_SHARE),
        }
      : { mean: zeros(position.length), covariance: wide };
    const free = withRest(error, [
      ...further,
      ...plan.drifting.map(() => DRIFT_ERROR / novelty),
      ...plan.nuisances.map((label) => NUISANCES[label].meanVariance),
    ]);
    const owns = new Map(
      plan.jointOffsets > 0 ? [] : this.learners.map((model, s) => [model, fade(settled.owns[s], 0)]),
    );
    const parts = [...digests].flatMap(([model, own]) =>
      own.length > 0 ? { model, equations: this.equationsOf(model, own, owns.get(model), errors, novelty) } : [],
    );
    return {
      prior: joined(free, fade(settled.shared, plan.common.length)),
      equations: parts.map(({ equations }) => equations),
      conclude: (posterior) => {
        for (const { model, equations } of parts) {
          const own = owns.get(model);
          if (own) owns.set(model, withLeftover(own, equations, posterior, novelty));
        }
        this.isOverfitted = errors.offsetVariance > MOST_OFFSET_SPREADS ** 2 && errors.soundness < 0.5;
        // Where many readings are known to be off, many of the rest are a little off too.
        const move = this.learn(
          posterior,
          owns,
          ((plan.hasShadowing ? UNSEEN_IN_SHADOW : UNSEEN) * novelty) /
            Math.max(errors.soundness, LEAST_SOUNDNESS) ** 2,
        );
        if (!isProvisional) this.settled = this.settledAt(priorVariancesOf(errors), position);
        return move;
      },
    };
  }

  /** How far the level is from what is settled, in its own unit. */
  get unsettledLevel(): number {
    const change = this.shared.mean[0] - this.settled.shared.mean[0];
    return this.levelJump === undefined ? 0 : change * this.plan.common[0].spread;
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
    const rows = digests.map(({ expected, jacobian, calibrationJacobian, sigma, white, shift, ...digest }) => {
      const { residual, soundness } =
        errors.hasShifted && shift !== undefined ? { residual: shift, soundness: 1 } : digest;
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
    const driftAt = dimensions + this.plan.uses.length;
    const moving = [...this.field.mean.keys(), ...this.plan.drifting.map((_, i) => driftAt + i)];
    const cross = posterior.covariance.slice(tracked).map((row) => moving.map((i) => row[i]));
    // How the position and the drifting parameters move with the shared entries.
    const gain = isEmpty
      ? zeroMatrix(moving.length, 0)
      : solve(dense(shared.covariance), dense(cross)).transpose().to2DArray();
    const unlearned = isEmpty ? zeroMatrix(dimensions) : sandwich(gain.slice(0, dimensions), shared.covariance);
    this.varyingBias = scale(add(marginal(posterior, dimensions).covariance, unlearned, -1), unseen);
    // Where the sensors' displacements are held jointly, their common shift is among what is unlearned.
    const shift = this.plan.jointOffsets > 0 ? 0 : this.plan.surveyShift;
    this.biasCovariance = add(add(unlearned, this.varyingBias), identity(dimensions), shift);
    const move = apply(gain, addVectors(shared.mean, this.shared.mean, -1));
    if (this.levelJump !== undefined) this.levelVariance = 1 / inverse(shared.covariance)[0][0];
    this.adopt(shared, owns);
    return move;
  }

  /** What the readings have said fades by a share, and the priors change. The sensors' own entries follow the `common` ones. */
  private faded(known: Gaussian, common: number, share: number, errors: ErrorStatistics): Gaussian {
    if (known.mean.length === 0) return known;
    const { vector, matrix } = toInformation(known);
    const kindOf = (i: number): keyof PriorVariances | undefined => {
      if (i < common) return this.plan.common[i].key === 'scale' ? 'scaleVariance' : undefined;
      const place = (i - common) % this.ownSize;
      return place === 0 ? 'offsetVariance' : place > this.plan.surveyedAxes ? 'skewVariance' : undefined;
    };
    const prior = diagonal(
      vector.map((_, i) => {
        const kind = kindOf(i);
        return kind ? 1 / errors[kind] - (1 - share) / this.settled.priors[kind] : share;
      }),
    );
    return toGaussian({ vector: addVectors(vector, vector, -share), matrix: add(prior, matrix, 1 - share) });
  }

  private settledAt(priors: PriorVariances, place?: Vector): Settled {
    return { shared: this.shared, owns: this.learners.map(({ own }) => own), priors, place };
  }

  private indicesOf({ spec }: LearnedModel): number[] {
    const { common, jointOffsets } = this.plan;
    const own = jointOffsets > 0 ? this.ownSize : 0;
    return [...common.keys(), ...Array.from({ length: own }, (_, i) => common.length + own * spec.index + i)];
  }

  private adopt(shared: Gaussian, owns?: ReadonlyMap<LearnedModel, Gaussian>): void {
    this.shared = shared;
    for (const model of this.learners) {
      const part = select(shared, this.indicesOf(model));
      model.adopt(this.plan.jointOffsets > 0 ? part : joined(part, owns?.get(model) ?? model.own));
    }
  }
}

function withLevelMoved({ mean, covariance }: Gaussian, by: number, variance: number): Gaussian {
  return {
    mean: mean.with(0, mean[0] + by),
    covariance: covariance.with(0, covariance[0].with(0, covariance[0][0] + variance)),
  };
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
