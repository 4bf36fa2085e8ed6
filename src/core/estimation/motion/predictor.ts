// Moves hypotheses on by one step. A hypothesis's state is that of the motion, and then the drifting parameters.

import { type Gaussian, joined, marginal, tail, varianceOver, withPosition, withRest } from '../../math/gaussian.js';
import { add, diagonal, dot, identity, scale, trace, zeros } from '../../math/matrix.js';
import { isInside } from '../../math/polygon.js';
import { joinedSteps, predictBy } from '../../models/motion.js';
import { confined } from '../area.js';
import type { Belief, Hypothesis } from '../belief.js';
import { Misfit, withCentroid } from '../centroid.js';
import type { EstimationContext } from '../context.js';
import type { Tally } from '../factors/factor.js';
import { Drift } from './drift.js';
import { FieldPrior } from './field-prior.js';
import { Lag } from './lag.js';
import { type Conditions, TunedMotion } from './tuned-motion.js';

/** After a restart that has missed fewer steps than this, the old track goes on. */
const RESUMED_STEPS = 10;
/** A track that may have lagged widens until it has this many times the variance of its lasting error. */
const MOST_LAG_VARIANCES = 2;

export class Predictor {
  readonly motion: TunedMotion;
  private readonly drift: Drift;
  private readonly fieldPrior: FieldPrior;
  private readonly misfit = new Misfit();
  private readonly lag: Lag | undefined;
  /** Of the motion's own state. */
  private readonly size: number;

  constructor(private readonly context: EstimationContext) {
    const { dimensions, learning, motion, motionSettings, prior } = context;
    this.motion = new TunedMotion(motion, context);
    this.drift = new Drift(learning, motionSettings.stepSeconds);
    this.fieldPrior = new FieldPrior(context);
    this.size = prior.mean.length;
    if (learning.lagSeconds > 0) this.lag = new Lag(learning.lagSeconds, dimensions, motionSettings.velocitySigma);
  }

  get hasVelocity(): boolean {
    return this.motion.linear?.velocity === true;
  }

  withDrift(state: Gaussian, drift = this.drift.prior): Gaussian {
    return drift.mean.length > 0 ? joined(state, drift) : state;
  }

  withoutDrift(state: Gaussian): Gaussian {
    return marginal(state, this.size);
  }

  driftOf(state: Gaussian): Gaussian {
    return tail(state, this.size);
  }

  /** Of the velocity, for each source. */
  squaredSpeedOf({ mean }: Gaussian): number {
    const { dimensions, sources } = this.context;
    const velocity = this.hasVelocity ? mean.slice(dimensions, 2 * dimensions) : [];
    return dot(velocity, velocity) / sources;
  }

  /** A state at this position, as fast as `last` was but in any direction, and with what that knew of the drifting parameters. */
  stateAt(position: Gaussian, last: Gaussian): Gaussian {
    const squaredSpeed = this.squaredSpeedOf(last);
    const rest = this.motion.restVariances.map(
      (variance, i) => variance + (i < position.mean.length ? squaredSpeed : 0),
    );
    const { mean, covariance } = withRest(position, rest);
    // In a user's state 0 may mean nothing, so its components stay as they were.
    const kept = this.motion.linear ? mean : [...position.mean, ...last.mean.slice(position.mean.length, this.size)];
    return this.withDrift({ mean: kept, covariance }, this.driftOf(last));
  }

  /** A state whose level, if that drifts, may have jumped by this variance. */
  afterJump(state: Gaussian, variance: number): Gaussian {
    return this.drift.widened(state, variance);
  }

  /** Gives the lead's prediction by the motion alone. */
  predict({ hypotheses, lead, seesRange }: Belief, conditions: Conditions): Gaussian {
    this.motion.tune(conditions);
    // Sharp readings must decide between rivals, and the field's prior would drag the outer one off them.
    const leansInwards = hypotheses.length === 1 || !seesRange;
    const moved = hypotheses.map(({ state }) => this.moved(state));
    for (const [h, each] of hypotheses.entries())
      [each.state, each.fit] = [
        leansInwards ? this.fieldPrior.inPrediction(moved[h], each.state) : moved[h],
        undefined,
      ];
    if (!conditions.isSlipping) return moved[0];
    lead.state = this.widened(lead);
    return lead.state;
  }

  /**
   * Takes the lead's states during a step, and the lead after it. The motion is learned from what the field's prior did as
   * well as the readings, or it would follow weak readings out of the field.
   */
  learn({ before, moved, predicted }: Record<'before' | 'moved' | 'predicted', Gaussian>, lead: Hypothesis): void {
    lead.state = this.drift.allowingForJump(predicted, lead.state, this.context.dimensions);
    this.motion.learn(
      this.withoutDrift(before),
      this.withoutDrift(moved),
      this.withoutDrift(lead.state),
      lead.calibration?.varyingBias,
    );
  }

  restart(state: Gaussian, keepsOdds: boolean): void {
    this.motion.restart(this.withoutDrift(state), keepsOdds);
  }

  /** Keeps a hypothesis inside the scenario's area. */
  confine(each: Hypothesis): void {
    const { area, dimensions } = this.context;
    const position = marginal(each.state, dimensions);
    const inside = area ? confined(position, area) : position;
    if (inside !== position) each.state = withPosition(each.state, inside);
  }

  /** The lead's position as it is reported, once in each step. */
  reported(belief: Belief, tally: Tally, hasTrack: boolean): Gaussian {
    const { area, learning, motionSettings } = this.context;
    const tracked = belief.positionOf(belief.lead);
    const drawn = withCentroid(tracked, tally, learning, this.misfit.after(tally));
    const { mean, covariance } = area && !isInside(area, drawn.mean[0], drawn.mean[1]) ? tracked : drawn;
    // A reading may be half a step from the step's middle, and between the two the target is taken not to accelerate.
    const swerve = learning.isTimed
      ? ((this.motion.linear?.sigma ?? 0) * (motionSettings.stepSeconds / 2) ** 2) / 2
      : 0;
    const position = { mean, covariance: swerve ? add(covariance, identity(mean.length), swerve ** 2) : covariance };
    return this.lag && hasTrack ? this.lag.widen(belief.lead.state, position, this.hasVelocity) : position;
  }

  /** A track from before a restart, moved on to the step before `time`. There is none after a long break. */
  resumed(last: { time: number; state: Gaussian }, time = Number.NaN): Gaussian | undefined {
    const { motionSettings, random } = this.context;
    const missed = Math.round((time - last.time) / motionSettings.stepSeconds) - 1;
    if (!(missed >= 0 && missed < RESUMED_STEPS)) return undefined;
    this.motion.tune({});
    let { state } = last;
    for (let n = 0; n < missed; n++) state = this.motion.predict(state, random);
    this.motion.restart(state, true);
    return state;
  }

  private moved(state: Gaussian): Gaussian {
    const { drift, motion } = this;
    const own = this.withoutDrift(state);
    if (own === state) return motion.predict(state, this.context.random);
    const step = motion.stepFrom(own.mean);
    if (step) return predictBy(joinedSteps(step, drift.step), state);
    return joined(motion.predict(own, this.context.random), predictBy(drift.step, this.driftOf(state)));
  }

  /**
   * A track that is losing the vote may only have lagged, so it widens, up to about its lasting error. Readings of the
   * velocity also see a sudden turn at once, which no widening of a narrow track would catch up with.
   */
  private widened({ calibration, state }: Hypothesis): Gaussian {
    const { dimensions, learning, motionSettings } = this.context;
    const mayLag =
      calibration && varianceOver(state, dimensions) < MOST_LAG_VARIANCES * trace(calibration.biasCovariance);
    const covariance = mayLag ? scale(state.covariance, 2) : state.covariance;
    const turn = (learning.usesVelocity && !learning.isTimed) || learning.hasOdometry ? this.squaredSpeedOf(state) : 0;
    const turns = zeros(state.mean.length).fill(turn, dimensions, 2 * dimensions);
    // Odometry that is wrong has carried the track the wrong way for a step already.
    if (learning.hasOdometry) turns.fill(turn * motionSettings.stepSeconds ** 2, 0, dimensions);
    return { mean: state.mean, covariance: add(covariance, diagonal(turns)) };
  }
}
