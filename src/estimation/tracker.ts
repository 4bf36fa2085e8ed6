// The Gaussian-sum tracker: it predicts, updates and calibrates each hypothesis.

import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, marginal, tail, withPosition, withRest } from '../math/gaussian.js';
import { add, dot, identity, type Vector } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { Motion } from '../models/motion.js';
import type { AllReduce } from './all-reduce.js';
import { Belief, type Hypothesis, MOST_HYPOTHESES } from './belief.js';
import { Blocks } from './blocks.js';
import { Calibration } from './calibration.js';
import type { Site } from './channel.js';
import type { EstimationContext } from './context.js';
import { type Evidence, Regression } from './evidence.js';
import type { Situation } from './linearise.js';
import type { TrackMemory } from './memory.js';
import { NoiseLearner } from './noise-learner.js';
import type { Digest } from './residual-window.js';
import { LONG_MEMORY } from './scales.js';
import type { Sensor, SensorReport } from './sensor.js';
import type { LearnedModel } from './sensor-model.js';
import { addEquation, DAMPED_PASSES, dampingsOf, type Tally, update } from './update.js';

/** Sums that are passed over again and again go for this many times the usual rounds, or with one more copy. */
export const LONG_SUM_EFFORT = 2;

export class Tracker {
  readonly belief: Belief;
  readonly blocks: Blocks;
  step = 0;
  private slot = 0;
  readonly noise: NoiseLearner;
  private readonly most: number;

  constructor(
    private readonly context: EstimationContext,
    readonly sensors: readonly Sensor[],
    private readonly network: AllReduce,
    private readonly motion: Motion,
  ) {
    const { area, field, memory, prior, sources } = context;
    this.blocks = new Blocks(context.dimensions, context.learning.blocks);
    // No reading tells sources apart, so another order of them is no rival.
    this.most = sources > 1 ? 1 : MOST_HYPOTHESES;
    this.belief = new Belief(this.newHypothesis(prior, this.newCalibration()), field, area, this.most);
    this.noise = Object.assign(new NoiseLearner(network), memory?.noise);
    if (memory?.calibration) this.belief.lead.calibration?.load(memory.calibration);
    for (const { learned } of sensors) if (learned && memory) learned.noise.correlated = memory.noise.correlated;
  }

  save(): Omit<TrackMemory, 'motion' | 'track'> {
    const { correlated, soundness, offsetVariance, windows } = this.noise;
    return {
      calibration: this.belief.lead.calibration?.save(),
      noise: { correlated, soundness, offsetVariance, windows },
      sensors: this.sensors.map((sensor) => sensor.save()),
    };
  }

  get position(): Gaussian {
    const { learning, motionSettings } = this.context;
    const { mean, covariance } = this.belief.positionOf(this.belief.lead);
    if (!learning.isTimed) return { mean, covariance };
    // A ping may be half a step from the step's middle, and between the two the target is taken not to accelerate.
    const swerve = ((this.motion.linear?.sigma ?? 0) * (motionSettings.stepSeconds / 2) ** 2) / 2;
    return { mean, covariance: add(covariance, identity(mean.length), swerve ** 2) };
  }

  get squaredSpeed(): number {
    const { dimensions, sources } = this.context;
    const velocity = this.motion.linear?.velocity ? this.belief.lead.state.mean.slice(dimensions, 2 * dimensions) : [];
    return dot(velocity, velocity) / sources;
  }

  /** Takes a step's readings, and moves every hypothesis on to it. */
  predict(observations: readonly Observation[], step: number): void {
    [this.step, this.slot] = [step, 0];
    for (const [s, sensor] of this.sensors.entries()) sensor.read(observations[s], step);
    for (const each of this.belief.hypotheses) each.state = this.motion.predict(each.state, this.context.random);
  }

  /** Ends with the lead's tally. With no track, the sensors only count who hears the target. */
  *update(hasTrack: boolean): Exchange<Tally> {
    for (;;) {
      const tally = yield* this.updateSlot(hasTrack);
      if (!((tally.waiting ?? 0) > 0.5)) return tally;
      this.review();
      this.slot++;
      for (const sensor of this.sensors) sensor.read(sensor.observation, this.step, this.slot);
    }
  }

  private *updateSlot(hasTrack: boolean): Exchange<Tally> {
    const { belief, blocks, context, sensors } = this;
    const { hypotheses } = belief;
    const situations = hypotheses.map((each) => this.situationOf(each));
    // Sources are far from linear in their readings, so even a usual step is damped.
    const isDamped = context.sources > 1 && hasTrack;
    const priors = hypotheses.map(({ state }) => blocks.priorOf(state));
    const fits = yield* update(this.network, {
      phase: 'fusion',
      priors,
      blocks,
      isFine: context.learning.finePasses > 0,
      slots: this.most,
      dampings: isDamped ? dampingsOf(DAMPED_PASSES - 1) : undefined,
      effort: isDamped ? LONG_SUM_EFFORT : 1,
      addFactor: (h, around, damping, into) => {
        if (!hasTrack)
          return { heard: sensors.filter((sensor) => sensor.offers(situations[h])).length, suspects: 0, score: 0 };
        const tally = this.addFactors(hypotheses[h].sites, around, situations[h], damping, into);
        if (hypotheses.length === 1) tally.score = 0;
        return tally;
      },
    });
    for (const [h, each] of hypotheses.entries()) {
      [each.prior, each.fit] = [priors[h], fits[h].posterior];
      each.state = withPosition(each.state, marginal(each.fit, blocks.tracked));
    }
    belief.observe(fits.map(({ score }) => score));
    return fits[hypotheses.indexOf(belief.lead)];
  }

  /** The readings are arrivals, and this step had none. What is known of suspects is then no news. */
  get isBetweenPings(): boolean {
    const { lead } = this.belief;
    return this.context.learning.isPinged && this.blocks.awaitsPing(this.fitOf(lead));
  }

  /** The last update of the lead, for particles to repeat: the prediction of the position, and each sensor's evidence. */
  forParticles(): { predicted: Gaussian; evidence: Evidence[] } {
    const { lead } = this.belief;
    const [situation, fit] = [this.situationOf(lead), this.fitOf(lead)];
    const regression = new Regression(fit, this.blocks.dimensions);
    const evidence = this.sensors.map((sensor, s) => sensor.evidence(lead.sites[s], situation, regression));
    return { predicted: regression.along(lead.prior ?? fit), evidence };
  }

  /** Over all blocks. The state may have been moved since the last update. */
  private fitOf({ fit, state }: Hypothesis): Gaussian {
    return fit ? withPosition(fit, marginal(state, this.blocks.tracked)) : this.blocks.priorOf(state);
  }

  /** Every sensor holds its readings against every hypothesis, and reports on the lead. */
  review(): SensorReport[] {
    const [reports] = this.belief.hypotheses.map((each, h) => {
      const [fit, situation] = [this.fitOf(each), this.situationOf(each)];
      return this.sensors.map((sensor, s) => sensor.review(each.sites[s], fit, situation, h === 0));
    });
    return reports;
  }

  /** Each hypothesis learns a calibration from its own residuals. Ends with how far that has moved the lead. */
  *calibrate(): Exchange<Vector> {
    const { belief, context, network, noise } = this;
    const windows = belief.hypotheses.flatMap(({ calibration, sites, state }) => {
      const digests = new Map<LearnedModel, Digest[]>(
        calibration?.models.map((model, s) => [model, sites[s].flatMap(({ window }) => window.take(model) ?? [])]),
      );
      return calibration ? { calibration, digests, position: state.mean.slice(0, context.dimensions) } : [];
    });
    yield* noise.learn(windows[0].calibration.models, windows[0].digests);
    const updates = windows.map(({ calibration, digests, position }) => calibration.updateAt(position, digests, noise));
    const fits = yield* update(network, {
      phase: 'learning',
      priors: updates.map(({ prior }) => prior),
      slots: this.most,
      isLinear: true,
      addFactor(h, _around, _damping, into) {
        for (const { slopes, values } of updates[h].equations)
          for (const [i, value] of values.entries()) addEquation(into, slopes[i], value, 1);
        return { heard: updates[h].equations.length, suspects: 0, score: 0 };
      },
    });
    const [move] = belief.hypotheses.map((each, h) => {
      const by = fits[h].heard > 0.5 ? updates[h].conclude(fits[h].posterior) : [];
      // With a wrong model a calibration can run away, until its numbers overflow. It then starts afresh.
      if (!(dot(by, by) < (LONG_MEMORY * context.learning.fieldMetres) ** 2)) {
        Object.assign(each, this.newHypothesis(each.state, this.newCalibration()));
        return [];
      }
      each.state = { ...each.state, mean: each.state.mean.map((value, i) => value + (by[i] ?? 0)) };
      return by;
    });
    return move;
  }

  /** Gives up all hypotheses, and goes on from this one. */
  forget(state: Gaussian, calibration: Calibration | undefined): void {
    this.belief.hypotheses = [this.newHypothesis(state, calibration)];
  }

  situationOf({ state, calibration }: Hypothesis): Situation {
    const { dimensions, motionSettings } = this.context;
    // Nothing is assumed of the rest of a user's state. Where nothing is learned, a reading is of its step's middle.
    const velocity =
      this.motion.linear?.velocity && calibration ? tail(marginal(state, 2 * dimensions), dimensions) : undefined;
    const { blocks, slot, step } = this;
    return {
      blocks,
      step,
      slot,
      stepSeconds: motionSettings.stepSeconds,
      velocity,
      levelVariance: calibration?.levelVariance,
    };
  }

  addFactors(sites: Site[][], around: Gaussian, situation: Situation, damping: number, into: Float64Array): Tally {
    const tally: Tally = { heard: 0, suspects: 0, score: 0 };
    for (const [s, sensor] of this.sensors.entries())
      sensor.addFactor(sites[s], around, situation, damping, into, tally);
    return tally;
  }

  /** A state at this position, as fast as the target last was, in any direction. */
  stateAt(position: Gaussian): Gaussian {
    const { squaredSpeed } = this;
    return withRest(
      position,
      this.motion.restVariances.map((variance, i) => variance + (i < position.mean.length ? squaredSpeed : 0)),
    );
  }

  newCalibration(): Calibration | undefined {
    const { field, learning } = this.context;
    const models = this.sensors.flatMap(({ learned }) => learned?.copy() ?? []);
    return learning.calibrates ? new Calibration(learning, field, models) : undefined;
  }

  newSites(calibration: Calibration | undefined): Site[][] {
    return this.sensors.map((sensor, s) => sensor.newSites(calibration?.models[s]));
  }

  private newHypothesis(state: Gaussian, calibration: Calibration | undefined): Hypothesis {
    return { state, calibration, sites: this.newSites(calibration), evidence: 0, handicap: 0 };
  }
}
