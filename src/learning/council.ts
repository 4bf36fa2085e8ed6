// Every so many steps the sensors add up what their residuals say. That one sum moves the common parameters, each
// sensor's own offset and the noise, and tells how much of the track's error lasts.

import type { Exchange } from '../consensus/exchange.js';
import {
  type Gaussian,
  joined,
  marginal,
  pack,
  packedSize,
  tail,
  toGaussian,
  toInformation,
  unpack,
} from '../math/gaussian.js';
import { add, addVectors, dot, type Matrix, scale, squaredDistance, type Vector, zeroMatrix } from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import { varianceAlong } from './calibration.js';
import type { Learner } from './learner.js';
import { addEquation, type Panel } from './panel.js';
import { ignoranceOf, type LearningPlan } from './plan.js';
import type { Digest } from './stretch.js';

/** Councils meet at every so many steps, which bounds their traffic, and this long after a target is first found. */
const FIRST_AGES = [3, 9];
const USUAL_STEPS = 20;
/** Reflections make errors that last until the target has moved about this share of the field. */
const FRESH_SHARE = 0.1;
/** A target that stands still teaches next to nothing. */
const LEAST_NOVELTY = 0.01;
/** Lasting errors are never taken to be under this share of the noise's variance, or a few stretches would settle all. */
const LEAST_LASTING = 0.1;
/** A stretch that is this many deviations off counts half, and one twice as far off hardly at all. */
const HALF_TRUST_DEVIATIONS = 3;
/** What a sensor that doubts itself still counts for. If all do, they count alike again. */
const DOUBTED_WEIGHT = 0.05;
/**
 * A body or an antenna's pattern errs alike for sensors on one side. That looks like a move of the target and leaves no
 * residual, so the errors that matter are taken to have this many times the variance of those that show.
 */
const UNSEEN = 3;
/** Councils over which the lasting errors are averaged. */
const LASTING_MEMORY = 8;
/** The track itself is in doubt when this share of the sensors doubt themselves. It is just under a half. */
const LOST_SHARE = 0.46;
/** Or when more than one disagrees for long: a wrong track fits most readings too. */
const LOST_DISSENTS = 1.5;

/** The reals that follow the factor. */
const [HEARD, VOTES, DISSENTS, VOICES, LOG_SIGMA, LASTING, PAUSED, EXTRAS] = [0, 1, 2, 3, 4, 5, 6, 7];

export type Mood = 'content' | 'uneasy' | 'lost';

interface Statement extends Digest {
  learner: Learner;
  /** Of its residual: the part that averages out, and the part that lasts. */
  white: number;
  lasting: number;
  trust: number;
  weight: number;
}

export class Council {
  /** The common parameters, in spreads from their means. */
  common: Gaussian;
  /** What lasting errors add to the position's covariance, and what noise that is set too low multiplies it by. */
  private lastingCovariance: Matrix;
  private understatement = 1;
  /** Whether at the last council the sensors that agreed outnumbered the rest by enough to fix a position. */
  hasQuorum = false;
  /** The variance of a sensor's lasting error, as a share of its noise's. */
  private lastingShare = 0;
  private readonly surprises = new Map<Learner, number>();
  private sittings = 0;
  private place: Vector | undefined;

  constructor(
    private readonly plan: LearningPlan,
    private readonly panel: Panel,
    private readonly learners: readonly Learner[],
    private readonly field: Gaussian,
  ) {
    this.common = ignoranceOf(plan);
    this.lastingCovariance = zeroMatrix(field.mean.length);
  }

  static isDue(step: number): boolean {
    return step % USUAL_STEPS === 0;
  }

  static isEarly(age: number): boolean {
    return FIRST_AGES.includes(age);
  }

  /** The filter's position, with a covariance that allows for errors that last. */
  honest({ mean, covariance }: Gaussian): Gaussian {
    return { mean, covariance: add(scale(covariance, this.understatement), this.lastingCovariance) };
  }

  adopt(common: Gaussian): void {
    this.common = common;
    for (const learner of this.learners) learner.adopt(common);
  }

  /** Ends with how the sensors stand to the track, which all of them hear alike. None is lost while searches pause. */
  *meet(position: Vector, isPaused: boolean): Exchange<Mood> {
    const { field, plan } = this;
    const dimensions = position.length;
    const size = packedSize(dimensions + this.common.mean.length);
    const moved = this.place ? Math.sqrt(squaredDistance(position, this.place)) : plan.fieldMetres;
    const novelty = clamp(moved / (FRESH_SHARE * plan.fieldMetres), LEAST_NOVELTY, 1);
    const statements = this.learners.flatMap((learner) => this.statementOf(learner, novelty) ?? []);

    // The unknowns are the common parameters, and how far off the track was during these steps, which is left free.
    const values = new Float64Array(size + EXTRAS);
    for (const { learner, slopes, residual, weight } of statements) {
      addEquation(values, 0, slopes, residual + dot(slopes.slice(dimensions), learner.calibration.common), weight);
      values[size + HEARD]++;
      if (learner.doubt.discounts) values[size + VOTES]++;
      if (learner.doubt.disagrees) values[size + DISSENTS]++;
      const logSigma = learner.noise.propose();
      if (logSigma === undefined) continue;
      if (!learner.isOfTheModel) learner.noise.pooled = Math.exp(logSigma);
      const voice = !learner.isOfTheModel ? 0 : learner.doubt.discounts ? DOUBTED_WEIGHT : 1;
      values[size + VOICES] += voice;
      values[size + LOG_SIGMA] += voice * logSigma;
      values[size + LASTING] += voice * (this.surprises.get(learner) ?? 0);
    }
    const free = { mean: addVectors(field.mean, position, -1), covariance: scale(field.covariance, 1 / novelty) };
    const common = pack(toInformation(joined(free, this.common)), EXTRAS);
    common[size + PAUSED] = Number(isPaused);
    const sum = yield* this.panel.sum({ phase: 'learning', values, common });

    const [heard, votes, dissents, voices, logSigma, lasting, paused] = sum.subarray(size);
    const least = dimensions + (this.learners[0]?.model.circular ? -0.5 : dissents > 0.5 ? -0.5 : 0.5);
    this.hasQuorum = heard - 2 * dissents > least && votes <= LOST_SHARE * heard;
    if (heard < 0.5) return 'uneasy';
    const fit = toGaussian(unpack(sum, dimensions + this.common.mean.length));
    this.place = position;
    for (const statement of statements) this.takeOwnPart(statement, fit, novelty);
    if (voices > DOUBTED_WEIGHT / 2) this.takeNoise(Math.exp(logSigma / voices), lasting / voices);
    this.judgeLastingError(statements, marginal(fit, dimensions).covariance);
    this.adopt(tail(fit, dimensions));
    if (paused < 0.5 && (votes > LOST_SHARE * heard || dissents > LOST_DISSENTS)) return 'lost';
    return votes > 0.5 ? 'uneasy' : 'content';
  }

  private statementOf(learner: Learner, novelty: number): Statement | undefined {
    const { sigma } = learner.noise;
    const digest = learner.stretch.take(sigma);
    if (!digest) return undefined;
    const { residual, slopes, own, readings } = digest;
    const white = (sigma * sigma) / readings + digest.untimely;
    const lasting = Math.max(this.lastingShare, LEAST_LASTING) * sigma * sigma;
    const expected = white + lasting + learner.unlearned({ common: slopes.slice(this.field.mean.length), own });
    const far = (residual * residual) / (HALF_TRUST_DEVIATIONS * HALF_TRUST_DEVIATIONS * expected);
    const trust = (learner.doubt.discounts ? DOUBTED_WEIGHT : 1) / (1 + far * far);
    const weight = trust / (white + (lasting + own * own * learner.offset.variance) / novelty);
    return { ...digest, learner, white, lasting, trust, weight };
  }

  /** What the common fit leaves of a sensor's residual is its own: an offset, and an error that will pass. */
  private takeOwnPart(statement: Statement, fit: Gaussian, novelty: number): void {
    const { learner, slopes, own, white, lasting, trust, weight } = statement;
    const dimensions = this.field.mean.length;
    const before = dot(slopes.slice(dimensions), learner.calibration.common);
    const left = statement.residual + before - dot(slopes, fit.mean);
    // The share of its own residual that the fit cannot have absorbed.
    const rest = 1 - weight * varianceAlong(slopes, fit.covariance);
    if (rest < 0.1 || own === 0) return;
    const { sigma, usual } = learner.noise;
    const unexplained = (left * left) / rest - white;
    const most = Math.min(HALF_TRUST_DEVIATIONS ** 2 * (lasting + white), Math.max(usual, sigma) ** 2);
    this.surprises.set(learner, Math.min(unexplained, most) / (sigma * sigma));
    const variance = (white + lasting / novelty) / (rest * trust * own * own);
    learner.offset.update(learner.calibration.ownOffset + left / rest / own, variance, lasting / (own * own));
  }

  private takeNoise(pooled: number, lastingShare: number): void {
    this.lastingShare += (Math.max(lastingShare, 0) - this.lastingShare) / Math.min(++this.sittings, LASTING_MEMORY);
    for (const { noise, isOfTheModel } of this.learners) {
      if (!isOfTheModel) continue;
      noise.pooled = pooled;
      noise.lastingShare = this.lastingShare;
      this.understatement = Math.max(1, (pooled / noise.sigma) ** 2);
    }
  }

  /** The fit's covariance is that of a position from errors of the variance that it assumed. This rescales it to those that last. */
  private judgeLastingError(statements: readonly Statement[], covariance: Matrix): void {
    if (statements.length === 0) return;
    let share = 0;
    for (const { learner, own, weight, trust } of statements) {
      // Offsets that together look like a shift of the track are never learned, so theirs is the spread they began with.
      const lasting = UNSEEN * this.lastingShare * learner.noise.sigma ** 2 + (own * learner.offset.spread) ** 2;
      share += (lasting * weight) / trust / statements.length;
    }
    this.lastingCovariance = scale(covariance, share);
  }
}
