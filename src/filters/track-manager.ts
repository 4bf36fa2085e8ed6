// What surrounds any filter: finding the target, learning from the readings, and deciding whether to trust the answer.

import type { Exchange } from '../consensus/exchange.js';
import type { AllReduce } from '../estimation/all-reduce.js';
import { confined, leaningInwards } from '../estimation/area.js';
import type { Hypothesis } from '../estimation/belief.js';
import { Cadence } from '../estimation/cadence.js';
import type { Member } from '../estimation/context.js';
import type { Evidence } from '../estimation/evidence.js';
import { DivergenceTest, type Doubt, IntegrityMonitor, quorumMargin } from '../estimation/integrity.js';
import { Lag } from '../estimation/lag.js';
import type { TrackMemory } from '../estimation/memory.js';
import { GATE, SHORT_MEMORY, WINDOW_STEPS } from '../estimation/scales.js';
import { Search } from '../estimation/search.js';
import { Sensor } from '../estimation/sensor.js';
import { Tracker } from '../estimation/tracker.js';
import { TunedMotion } from '../estimation/tuned-motion.js';
import type { Votes } from '../estimation/update.js';
import { type Gaussian, mahalanobis, marginal, withPosition } from '../math/gaussian.js';
import { add, addVectors, diagonal, scale, trace } from '../math/matrix.js';
import { distanceOutside } from '../math/polygon.js';
import type { Observation } from '../models/measurement.js';
import { STILL } from '../models/motion.js';
import { type Estimate, type FilterContext, isWide } from './filter.js';

/** A filter, as it is managed. It has evidence from each member: one sensor, or at a fusion centre all. */
export interface Core {
  step(evidence: readonly Evidence[], step: number, suspicion: number): Exchange<Estimate | undefined>;
  /** Goes on from this state. A filter that cannot is only monitored. */
  restart?(state: Gaussian, searched: boolean): void;
}

/** What has not settled the position is tried again after this many steps, which bounds that traffic. */
const RETRY_STEPS = 4;

export class TrackManager {
  /** Nothing where the tracker itself is the filter. */
  private readonly core: Core | undefined;
  private readonly motion: TunedMotion;
  private readonly tracker: Tracker;
  private readonly search: Search;
  private readonly monitor = new IntegrityMonitor();
  private readonly divergence = new DivergenceTest();
  private readonly cadence = new Cadence();
  private readonly lag: Lag | undefined;
  private readonly canSearch: boolean;
  private hasTrack: boolean;
  /** The latest state that was trusted, and that of before a restart until the first step. */
  private trusted: TrackMemory['track'];
  private remembered: TrackMemory['track'];
  /** The step in which the lead was found. */
  private foundIn = Number.NaN;
  /** The last search that had no track to go by: its step, the sensors that heard, and whether any track came before. */
  private fix: { step: number; heard: number; isFirst: boolean } | undefined;

  constructor(
    private readonly context: FilterContext,
    members: readonly Member[],
    private readonly network: AllReduce,
    createCore: (context: FilterContext) => Core | undefined,
    private readonly reviews = context.learning.monitors,
  ) {
    const { dimensions, learning, prior, settings, warn } = context;
    this.motion = new TunedMotion(context.motion, context);
    this.core = createCore(
      learning.leads
        ? { ...context, motion: STILL, prior: marginal(prior, dimensions) }
        : { ...context, motion: learning.motion ? this.motion : context.motion },
    );
    this.canSearch = !this.core || this.core.restart !== undefined;
    const sensors = members.map(
      (member, s) =>
        new Sensor(member, context, member.index === context.index ? warn : () => {}, context.memory?.sensors[s]),
    );
    // A prediction of a user's model draws random numbers, which must be neither the filter's nor differ between sensors.
    this.tracker = new Tracker({ ...context, random: context.sharedRandom('tracker') }, sensors, network, this.motion);
    this.search = new Search(context, network, this.tracker);
    if (learning.lagSeconds > 0)
      this.lag = new Lag(learning.lagSeconds, dimensions, context.motionSettings.velocitySigma);
    const searchesFirst = learning.calibrates || (settings.guards && isWide(marginal(prior, dimensions), context));
    this.hasTrack =
      !(searchesFirst && this.canSearch) || (context.rejoins === true && !this.tracker.belief.isAdrift(prior));
    // Sensors that restart one by one could not agree on whose track is still fresh.
    if (!context.rejoins) this.remembered = context.memory?.track;
  }

  save(): TrackMemory {
    return { ...this.tracker.save(), motion: this.motion.save(), track: this.trusted };
  }

  *step(observations: readonly Observation[], step: number): Exchange<Estimate | undefined> {
    const { context, core, motion, tracker } = this;
    const { belief } = tracker;
    const { calibrates, leads } = context.learning;
    const { time } = observations[0];
    if (this.remembered) this.resume(this.remembered, time);
    const tracks = !core || leads || !this.hasTrack || belief.hypotheses.length > 1;
    if (core && !tracks && !this.reviews && !motion.learns && !context.area)
      return yield* this.filterAlone(core, observations, step);

    const [before, wasIdle] = [belief.lead.state, tracker.isBetweenPings];
    motion.tune(observations[0].odometry);
    tracker.predict(observations, step);
    if (leads) this.giveUpIfAdrift(step);
    if (!wasIdle) this.widenIfSlipping();
    const { lead } = belief;
    const predicted = lead.state;
    let tally: Votes | undefined = tracks ? yield* tracker.update(this.hasTrack) : undefined;
    const estimate = core && this.hasTrack ? yield* this.filter(core, step) : undefined;
    if (estimate && !leads) lead.state = estimate.state;
    const isIdle = this.hasTrack && tracker.isBetweenPings;
    if (tally && !isIdle) this.heed(tally, predicted, step);

    const hadTrack = this.hasTrack;
    const suspects = (leads || !core ? tally : estimate)?.suspects ?? 0;
    const searches =
      this.canSearch && !isIdle && (hadTrack ? this.isSearchDue(suspects, step) : (tally?.heard ?? 0) > 0.5);
    if (searches) tally = (yield* this.find(suspects, tally?.heard ?? 0, step)) ?? tally;
    if (belief.lead === lead) motion.learn(before, predicted, lead.state, lead.calibration?.wandering);
    else motion.restart(belief.lead.state, !hadTrack && !this.fix?.isFirst);
    if (this.canSearch) this.confine();
    const sensors = (this.reviews || tracks) && this.hasTrack ? tracker.review() : undefined;
    if (this.hasTrack && (calibrates || searches)) yield* this.maintain(searches, step);

    const searched = belief.lead !== lead || !hadTrack;
    if (searched && hadTrack)
      context.warn('the track was lost, and goes on from a place that fits the readings better');
    const { state, position: tracked } = this.answer(estimate, searched);
    const position = this.lag && this.hasTrack ? this.lag.widen(state, tracked, motion.linear?.velocity) : tracked;
    const doubt = context.learning.monitors ? this.doubt(predicted, tally, step) : undefined;
    this.trusted = doubt || time === undefined ? undefined : { time, state: belief.lead.state };
    const effectiveParticles = estimate?.effectiveParticles;
    return {
      state,
      position,
      effectiveParticles,
      searched,
      motion: motion.linear,
      sensors,
      doubt,
      rivals: belief.rivals,
    };
  }

  /** After a short break the old track goes on, moved on to the step before this one. After a long one it is searched for. */
  private resume({ state, time: then }: NonNullable<TrackMemory['track']>, time = Number.NaN): void {
    const { context, core, motion, tracker } = this;
    const missed = Math.round((time - then) / context.motionSettings.stepSeconds) - 1;
    this.remembered = undefined;
    if (!(missed >= 0 && missed < SHORT_MEMORY && this.canSearch)) return;
    motion.tune(undefined);
    const { lead } = tracker.belief;
    lead.state = state;
    for (let n = 0; n < missed; n++) lead.state = motion.predict(lead.state, context.sharedRandom('resume', n));
    motion.restart(lead.state, true);
    if (!context.learning.leads) core?.restart?.(lead.state, true);
    this.hasTrack = true;
  }

  /** In a study of a filter that learns nothing, there is nothing to manage. */
  private *filterAlone(core: Core, observations: readonly Observation[], step: number): Exchange<Estimate | undefined> {
    const evidence = this.tracker.sensors.map(({ measurement }, s): Evidence => [measurement, observations[s]]);
    const estimate = yield* core.step(evidence, step, 0);
    if (estimate) estimate.motion = this.motion.linear;
    return estimate;
  }

  private filter(core: Core, step: number): Exchange<Estimate | undefined> {
    const { belief, sensors } = this.tracker;
    if (this.context.learning.leads) {
      const { predicted, evidence } = this.tracker.forParticles();
      core.restart?.(predicted, false);
      return core.step(evidence, step, 0);
    }
    const evidence = sensors.map(({ measurement, observation }): Evidence => [measurement, observation]);
    const suspicion = sensors[0].hears(step) ? Math.max(0, ...belief.lead.sites[0].map((site) => site.suspicion)) : 0;
    return core.step(evidence, step, suspicion);
  }

  /**
   * A track that is losing the vote may only have lagged, so it widens, up to about its lasting error. Readings of the
   * velocity also see a sudden turn at once, which no widening of a narrow track would catch up with.
   */
  private widenIfSlipping(): void {
    const { context, tracker } = this;
    const { lead } = tracker.belief;
    const { calibration, state } = lead;
    if (!(this.monitor.isSlipping || this.divergence.isRising)) return;
    const position = marginal(state, context.dimensions);
    if (calibration && trace(position.covariance) < 2 * trace(calibration.lasting))
      lead.state = { mean: state.mean, covariance: scale(state.covariance, 2) };
    if (!tracker.blocks.at.velocity || context.learning.isTimed) return;
    const turn = state.mean.map((_, i) =>
      i >= context.dimensions && i < tracker.blocks.tracked ? tracker.squaredSpeed : 0,
    );
    lead.state = { mean: state.mean, covariance: add(lead.state.covariance, diagonal(turn)) };
  }

  private giveUpIfAdrift(step: number): void {
    const { context, fix, tracker } = this;
    const { belief } = tracker;
    const isRetry = this.hasTrack && step >= (fix?.step ?? 0) + RETRY_STEPS;
    if (!isRetry || !belief.hypotheses.every(({ state }) => belief.isAdrift(state))) return;
    tracker.forget(tracker.stateAt(context.field), belief.lead.calibration);
    this.hasTrack = false;
  }

  /** Takes what the step's sum says of the track itself. */
  private heed({ heard, suspects }: Votes, predicted: Gaussian, step: number): void {
    const { context, tracker } = this;
    const { learning, prior } = context;
    const { calibration, state } = tracker.belief.lead;
    // Sensors with no track add nothing to the sum. So if it narrows the prediction, the others have one, and this is it.
    if (!this.hasTrack && 2 * this.spreadOf(state) < this.spreadOf(predicted)) {
      [this.hasTrack, this.foundIn] = [true, Number.NaN];
      this.fix = { step: Number.NEGATIVE_INFINITY, heard, isFirst: false };
    }
    const { fix } = this;
    if (!learning.leads || !this.hasTrack) return;
    // With its exponent learned, such a signal fits most sensors of almost any other kind of reading.
    const votes = learning.isRelative ? 2 * suspects : suspects;
    if (heard > learning.fixes - 0.5) this.monitor.count(quorumMargin(heard, votes, learning.fixes));
    // While the sensors are still taking their first turns, a fix from a few of them is only a guess.
    if (fix && step < fix.step + WINDOW_STEPS / 2 && heard > 1.5 * fix.heard) {
      if (fix.isFirst) tracker.forget(prior, tracker.newCalibration());
      else tracker.forget(tracker.stateAt(context.field), calibration);
      [this.hasTrack, this.fix] = [false, fix.isFirst ? undefined : fix];
    }
  }

  private isSearchDue(suspects: number, step: number): boolean {
    const { network } = this;
    const isMet = this.divergence.isMet(suspects, network.size);
    if (isMet && !network.isExact) network.call(step);
    return (isMet && network.isExact) || network.isCalled(step);
  }

  /** Ends with the tally of a new track, if there was none. */
  private *find(suspects: number, heard: number, step: number): Exchange<Votes | undefined> {
    const { hasTrack, tracker } = this;
    const { lead } = tracker.belief;
    const isFirst = !this.fix && !this.context.memory;
    if (!hasTrack && isFirst && lead.calibration && this.context.learning.isRelative)
      yield* tracker.noise.start(lead.calibration.models);
    const found = yield* this.search.run(hasTrack, this.monitor.hasBadRecord);
    this.divergence.restart(suspects);
    this.hasTrack = true;
    if (tracker.belief.lead !== lead) this.foundIn = step;
    if (hasTrack) return undefined;
    // A sensor that is out of step has searched alone, which is no reason to search again.
    this.fix = { step, heard: Math.max(found.heard, heard), isFirst };
    return found;
  }

  /** The sensors calibrate once in each window, and at doubling ages of a new track. Then they look for a mirror image. */
  private *maintain(hasSearched: boolean, step: number): Exchange<void> {
    const { motion, search, tracker } = this;
    const { calibrates } = this.context.learning;
    const age = step - this.foundIn + 1;
    const isDue = calibrates && (step % WINDOW_STEPS === 0 || (age < WINDOW_STEPS && Number.isInteger(Math.log2(age))));
    if (isDue) motion.shift(yield* tracker.calibrate());
    const surveys = isDue || hasSearched;
    if (surveys) yield* search.survey();
    const { lead } = tracker.belief;
    if (surveys || step % RETRY_STEPS === 0) yield* search.tryMirror(!surveys);
    if (tracker.belief.lead !== lead) motion.restart(tracker.belief.lead.state, true);
  }

  /** The variance of a state's position, summed over its axes. */
  private spreadOf({ covariance }: Gaussian): number {
    let sum = 0;
    for (let i = 0; i < this.context.dimensions; i++) sum += covariance[i][i];
    return sum;
  }

  private confine(): void {
    const { area, dimensions, field, learning } = this.context;
    const { hypotheses, lead } = this.tracker.belief;
    const move = (each: Hypothesis, to: (position: Gaussian) => Gaussian): void => {
      const position = marginal(each.state, dimensions);
      const moved = to(position);
      if (moved !== position) each.state = withPosition(each.state, moved);
    };
    if (area) move(lead, (position) => confined(position, area));
    // Sensors in a line enclose nothing, and odometry knows better.
    else if (learning.calibrates && !learning.hasOdometry && !this.search.mirror)
      for (const each of hypotheses) move(each, (position) => leaningInwards(position, field));
  }

  /** A particle filter gives the answer while it is with the tracker. */
  private answer(estimate: Estimate | undefined, searched: boolean): Pick<Estimate, 'state' | 'position'> {
    const { context, core, tracker } = this;
    const { state } = tracker.belief.lead;
    const position = context.learning.leads ? tracker.position : undefined;
    const mean = estimate?.state.mean.slice(0, context.dimensions) ?? [];
    const isOutside = context.area !== undefined && estimate && distanceOutside(context.area, mean) > 0;
    if (!position && state !== estimate?.state) core?.restart?.(state, searched);
    if (estimate && position && !searched && !isOutside && 2 * mahalanobis(position, mean) < GATE) {
      const offset = addVectors(mean, position.mean, -1);
      const covariance = add(
        position.covariance,
        offset.map((a) => offset.map((b) => a * b)),
      );
      return { state: withPosition(state, estimate.state), position: { mean, covariance } };
    }
    return { state, position };
  }

  private doubt(predicted: Gaussian, tally: Votes | undefined, step: number): Doubt | undefined {
    const { context, monitor, search, tracker } = this;
    const { learning } = context;
    const { belief } = tracker;
    const isHeard = learning.leads ? (tally?.heard ?? 0) > learning.fixes - 0.5 : this.voteAlone(predicted, step);
    return monitor.doubt({
      isStarved: tracker.sensors[0].observation.isStarved,
      isCoasting: !this.hasTrack || !isHeard || belief.isAdrift(belief.lead.state),
      isPlausible: belief.lead.calibration?.isPlausible ?? true,
      hasRival: belief.hasRival(search.mirror !== undefined),
    });
  }

  /**
   * Where nothing is learned, nothing is summed for trust. A sensor then votes by the residuals at hand, of which under
   * a quarter may be suspect. Gives whether readings still come, which it can tell from the ellipse too.
   */
  private voteAlone(predicted: Gaussian, step: number): boolean {
    const { belief, sensors } = this.tracker;
    const { sites, state } = belief.lead;
    let [heard, suspects] = [0, 0];
    for (let s = 0; s < sensors.length; s++) {
      if (!sensors[s].hears(step)) continue;
      heard += sites[s].length;
      for (const { suspicion } of sites[s]) suspects += suspicion;
    }
    this.monitor.count(1 - (4 * suspects) / Math.max(heard, 1));
    const [after, before] = [this.spreadOf(state), this.spreadOf(predicted)];
    if (after < 0.9 * before || sensors.some(({ observation }) => observation.readings.length > 0))
      this.cadence.note(step);
    return !this.cadence.isSilent(step);
  }
}
