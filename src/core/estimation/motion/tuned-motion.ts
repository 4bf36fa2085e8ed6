import { type Gaussian, mahalanobis, marginal } from '../../math/gaussian.js';
import {
  addToCorner,
  addVectors,
  identity,
  type Matrix,
  outer,
  scale,
  trace,
  type Vector,
  zeroMatrix,
} from '../../math/matrix.js';
import type { Points } from '../../math/points.js';
import type { Random } from '../../math/random.js';
import type { Odometry } from '../../models/measurement.js';
import {
  advanceBy,
  type LinearMotion,
  type LinearStep,
  linearStep,
  type Motion,
  predictBy,
} from '../../models/motion.js';
import { stepOf } from '../../models/odometry.js';
import { MOTIONS } from '../../models/table.js';
import type { EstimationContext } from '../context.js';
import { type Ladder, MotionBank } from './motion-bank.js';
import { OdometryDoubt } from './odometry-doubt.js';

/** Five decades, up to a level that moves the target by this share of the field in a step. A walker's is usual, in m/s² or m/√s. */
const MOTION_LADDER: Ladder = { rungs: 12, most: 0.3, usual: 0.3 };
/** In a larger field than this, a target moves no more wildly for that. */
const MOST_METRES = 1000;
/** In metres or radians for each root of a metre driven: from a good gyro to wheels that skid. */
const ODOMETRY_LADDER: Ladder = { rungs: 7, most: 0.3, usual: 0.02 };
/** A person who rests and walks by turns is about this random walk, in m/√s. */
const WALK_SIGMA = 0.4;
/** Averaging for longer than this many seconds, and steps, cannot get under the errors that last. */
const AVERAGING_SECONDS = 4;
const AVERAGING_STEPS = 5;
/** The track has fallen behind once the bank is this many squared deviations from it. */
const BEHIND = 4;

/** What is known before a step. */
export interface Conditions {
  odometry?: Odometry;
  isCoasting?: boolean;
  /** The track is losing the sensors' vote. */
  isSlipping?: boolean;
}

/** The scenario's motion, with its noise as it is learned and with any odometry. */
export class TunedMotion implements Motion {
  readonly restVariances: readonly number[];
  linear: LinearMotion | undefined;
  private readonly bank: MotionBank | undefined;
  private readonly odometryBank: MotionBank | undefined;
  private readonly doubt = new OdometryDoubt();
  private odometry: Odometry | undefined;
  /** The covariance of the position's errors that last. */
  private biasCovariance: Matrix | undefined;
  /** The part of the way from the track to the bank's answer that chance cannot account for. */
  private lag: Vector | undefined;

  constructor(
    private current: Motion,
    private readonly context: Pick<EstimationContext, 'learning' | 'memory' | 'motionSettings' | 'prior'>,
  ) {
    const { learning, motionSettings, prior } = context;
    const { dimensions, sigma, stepSeconds } = motionSettings;
    this.restVariances = current.restVariances;
    this.linear = current.linear;
    const velocity = this.linear?.velocity;
    const perMetre = 1 / (velocity ? stepSeconds ** 2 : Math.sqrt(stepSeconds));
    const most = MOTION_LADDER.most * Math.min(learning.fieldMetres, MOST_METRES) * perMetre;
    // A motion that is held has a bank only for odometry to be set against.
    const ladder = learning.motion ? { ...MOTION_LADDER, most } : { rungs: 1, most: sigma, usual: sigma };
    const biasSize = learning.calibrates ? dimensions : 0;
    if (learning.motion || learning.hasOdometry)
      this.bank = new MotionBank(ladder, marginal(prior, (velocity ? 2 : 1) * dimensions), biasSize);
    if (learning.hasOdometry) this.odometryBank = new MotionBank(ODOMETRY_LADDER, prior, biasSize);
    for (const [b, weights] of context.memory?.motion.entries() ?? []) this.learners[b].load(weights);
  }

  get stepVariance(): number | undefined {
    return this.current.stepVariance;
  }

  private get learners(): MotionBank[] {
    return [this.context.learning.motion && this.bank, this.odometryBank].filter((bank) => bank instanceof MotionBank);
  }

  save(): Vector[] {
    return this.learners.map(({ weights }) => [...weights]);
  }

  /** Before each step. */
  tune({ odometry, isCoasting = false, isSlipping }: Conditions): void {
    const { bank, context, doubt, odometryBank } = this;
    const settings = context.motionSettings;
    if (bank) this.current = MOTIONS[settings.model].create({ ...settings, sigma: bank.sigma });
    const { linear } = this.current;
    this.odometry = odometry;
    if (odometry && isSlipping) doubt.raise();
    const step = doubt.isRaised ? undefined : odometry;
    this.linear = linear && {
      velocity: linear.velocity,
      sigma: linear.sigma,
      extraNoise: bank && !step ? this.extraNoise(isCoasting) : undefined,
      odometry: odometryBank ? { sigma: odometryBank.sigma, step, isDoubted: step !== odometry } : linear.odometry,
    };
  }

  /** This step, if the motion is linear about that state. */
  stepFrom(state: Vector): LinearStep | undefined {
    const { dimensions, stepSeconds } = this.context.motionSettings;
    return this.linear && stepOf(this.linear, dimensions, stepSeconds, state);
  }

  advance(states: Points, random: Random): void {
    const isOwn = !this.linear?.odometry && !this.linear?.extraNoise;
    const step = isOwn ? undefined : this.stepFrom(states.map((axis) => axis.reduce((a, b) => a + b) / axis.length));
    if (step) advanceBy(step, states, random);
    else this.current.advance(states, random);
  }

  predict(state: Gaussian, random: Random): Gaussian {
    const step = this.bank && this.stepFrom(state.mean);
    return step ? predictBy(step, state) : this.current.predict(state, random);
  }

  /** Takes the track's state before one step, as predicted and after it, and the covariance of the errors that last. */
  learn(before: Gaussian, predicted: Gaussian, posterior: Gaussian, biasCovariance?: Matrix): void {
    const { bank, context, doubt, linear, odometry, odometryBank } = this;
    if (!linear || !bank) return;
    const { dimensions, stepSeconds } = context.motionSettings;
    const { velocity } = linear;
    const seen = context.learning.uses.length > 0 ? 2 * dimensions : dimensions;
    const [from, to] = [marginal(predicted, seen), marginal(posterior, seen)];
    const plainAt = (sigma: number): LinearStep => linearStep({ velocity, sigma }, dimensions, stepSeconds);
    const logLikelihood = bank.step(plainAt, from, to, biasCovariance);
    if (odometryBank) {
      const about = doubt.isRaised ? odometryBank.mean : before.mean;
      const drivenAt = (sigma: number): LinearStep =>
        stepOf({ velocity, sigma: linear.sigma, odometry: { sigma, step: odometry } }, dimensions, stepSeconds, about);
      doubt.weigh(odometryBank.step(drivenAt, from, to, biasCovariance) - logLikelihood);
      if (doubt.isDueForRetry) odometryBank.restart(posterior, false);
    }
    const { mean } = bank;
    const track = marginal(posterior, mean.length);
    const excess = 1 - BEHIND / mahalanobis(track, mean);
    this.lag = excess > 0 ? addVectors(mean, track.mean, -1).map((value) => value * Math.sqrt(excess)) : undefined;
    this.biasCovariance = biasCovariance;
  }

  restart(state: Gaussian, keepsOdds: boolean): void {
    for (const each of [this.bank, this.odometryBank]) each?.restart(state, keepsOdds);
    [this.biasCovariance, this.lag] = [undefined, undefined];
  }

  shift(by: Vector): void {
    for (const each of [this.bank, this.odometryBank]) each?.shift(by);
  }

  /** What the bank's level of noise leaves out: a lag to catch up with, and a walk that the readings could not show. */
  private extraNoise(isCoasting: boolean): Matrix | undefined {
    const { lag, biasCovariance } = this;
    const { learning, motionSettings } = this.context;
    const { dimensions, stepSeconds } = motionSettings;
    if (!learning.motion || !learning.calibrates) return lag && outer(lag);
    const walk = scale(identity(dimensions), WALK_SIGMA ** 2 * stepSeconds);
    const unseen = scale(
      biasCovariance ?? zeroMatrix(dimensions),
      Math.min(stepSeconds / AVERAGING_SECONDS, 1 / AVERAGING_STEPS),
    );
    const diffusion = isCoasting ? walk : scale(unseen, Math.min(1, trace(walk) / trace(unseen)));
    return lag ? addToCorner(outer(lag), diffusion) : diffusion;
  }
}
