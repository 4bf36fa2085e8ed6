import { type Gaussian, marginal } from '../math/gaussian.js';
import { type Matrix, trace, type Vector } from '../math/matrix.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { Odometry } from '../models/measurement.js';
import { type LinearMotion, type LinearStep, linearStep, type Motion, predictBy } from '../models/motion.js';
import { stepOf } from '../models/odometry.js';
import { MOTIONS } from '../models/table.js';
import { Blocks } from './blocks.js';
import type { EstimationContext } from './context.js';
import { type Ladder, MotionBank } from './motion-bank.js';
import { SHORT_MEMORY } from './scales.js';

/** Five decades, up to a level that moves the target by this share of the field in a step. A walker's is usual, in m/s² or m/√s. */
const MOTION_LADDER: Ladder = { rungs: 12, most: 0.3, usual: 0.3 };
/** In a larger field than this, a target moves no more wildly for that. */
const MOST_METRES = 1000;
/** In metres or radians for each root of a metre driven: from a good gyro to wheels that skid. */
const ODOMETRY_LADDER: Ladder = { rungs: 7, most: 0.3, usual: 0.02 };

/** The scenario's motion, with its noise as it is learned and with any odometry. A prediction is made only once. */
export class TunedMotion implements Motion {
  readonly restVariances: readonly number[];
  linear: LinearMotion | undefined;
  private latest: { from: Gaussian; to: Gaussian } | undefined;
  private readonly bank: MotionBank | undefined;
  private readonly odometryBank: MotionBank | undefined;
  private readonly banks: MotionBank[];
  /** The sigma that moves the target by a metre in a step, and the least sigma that is of any use. */
  private readonly perMetre: number;
  private least = 0;

  constructor(
    private current: Motion,
    private readonly context: Pick<EstimationContext, 'learning' | 'memory' | 'motionSettings' | 'prior'>,
  ) {
    const { learning, motionSettings, prior } = context;
    const { dimensions, stepSeconds } = motionSettings;
    this.restVariances = current.restVariances;
    this.linear = current.linear;
    const velocity = this.linear?.velocity;
    this.perMetre = 1 / (velocity ? stepSeconds ** 2 : Math.sqrt(stepSeconds));
    const ladder = {
      ...MOTION_LADDER,
      most: MOTION_LADDER.most * Math.min(learning.fieldMetres, MOST_METRES) * this.perMetre,
    };
    const lastingSize = learning.calibrates ? dimensions : 0;
    if (learning.motion)
      this.bank = new MotionBank(ladder, marginal(prior, (velocity ? 2 : 1) * dimensions), lastingSize);
    if (learning.hasOdometry) this.odometryBank = new MotionBank(ODOMETRY_LADDER, prior, lastingSize);
    this.banks = [this.bank, this.odometryBank].filter((bank) => bank !== undefined);
    for (const [b, weights] of context.memory?.motion.entries() ?? []) this.banks[b].load(weights);
  }

  get learns(): boolean {
    return this.banks.length > 0;
  }

  get stepVariance(): number | undefined {
    return this.current.stepVariance;
  }

  save(): Vector[] {
    return this.banks.map(({ weights }) => [...weights]);
  }

  /** Before each step. */
  tune(step: Odometry | undefined): void {
    const { bank, context, odometryBank } = this;
    const settings = context.motionSettings;
    if (bank) this.current = MOTIONS[settings.model].create({ ...settings, sigma: Math.max(bank.sigma, this.least) });
    const { linear } = this.current;
    this.linear = linear && odometryBank ? { ...linear, odometry: { sigma: odometryBank.sigma, step } } : linear;
    this.latest = undefined;
  }

  advance(states: Points, random: Random): void {
    this.current.advance(states, random);
  }

  predict(state: Gaussian, random: Random): Gaussian {
    const { dimensions, stepSeconds } = this.context.motionSettings;
    if (this.linear?.odometry) return predictBy(stepOf(this.linear, dimensions, stepSeconds, state.mean), state);
    if (this.latest?.from !== state) this.latest = { from: state, to: this.current.predict(state, random) };
    return this.latest.to;
  }

  /** Takes the track's state before one step, as predicted and after it, and the covariance of the errors that last. */
  learn(before: Gaussian, predicted: Gaussian, posterior: Gaussian, lasting?: Matrix): void {
    const { bank, context, linear, odometryBank } = this;
    if (!linear || !this.learns) return;
    const { dimensions, stepSeconds } = context.motionSettings;
    const plainAt = (sigma: number): LinearStep => linearStep({ ...linear, sigma }, dimensions, stepSeconds);
    const drivenAt = (sigma: number): LinearStep =>
      stepOf({ ...linear, odometry: { ...linear.odometry, sigma } }, dimensions, stepSeconds, before.mean);
    bank?.predict(plainAt(0), plainAt(1).noise, lasting);
    odometryBank?.predict(drivenAt(0), drivenAt(1).noise, lasting);
    const { tracked } = new Blocks(dimensions, context.learning.blocks);
    for (const each of this.banks) each.learn(marginal(predicted, tracked), marginal(posterior, tracked));
    // Averaging for longer cannot get under the errors that last, and would only miss a resting target's setting off.
    this.least = lasting ? (this.perMetre * Math.sqrt(trace(lasting))) / (2 * SHORT_MEMORY) ** 2 : 0;
  }

  restart(state: Gaussian, keepsOdds: boolean): void {
    for (const each of this.banks) each.restart(state, keepsOdds);
    this.least = 0;
  }

  shift(by: Vector): void {
    for (const each of this.banks) each.shift(by);
  }
}
