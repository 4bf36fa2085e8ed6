// One target's estimator. In each step it predicts, updates, checks, searches if that is due, and calibrates if that is.

import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, varianceOver } from '../math/gaussian.js';
import { scale } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { AllReduce } from './all-reduce.js';
import { Belief, newHypothesis } from './belief.js';
import { Cadence } from './cadence.js';
import { Calibrator, isYoung } from './calibration/calibrator.js';
import type { EstimationContext, Member } from './context.js';
import type { Estimate } from './estimate.js';
import type { Tally } from './factors/factor.js';
import type { Family, Outcome } from './family.js';
import { withStepAside } from './in-line.js';
import { DivergenceTest, type Doubt, FadeTest, IntegrityMonitor, protectionFactor } from './integrity.js';
import { priorVariancesOf, type TrackMemory } from './memory.js';
import type { Predictor } from './motion/predictor.js';
import { RangeTest } from './range-test.js';
import { Search } from './search.js';
import { Sensors } from './sensors.js';
import { SwapTest } from './swap.js';
import { afterPrediction, afterSearch, afterUpdate, RETRY_STEPS, type Track } from './track.js';
import { LoneVoter, networkBallot } from './voting.js';

export interface EstimatorParts {
  /** The sensors at hand, and the index of the one that runs this estimator. */
  members: readonly Member[];
  self: number;
  network: AllReduce;
  predictor: Predictor;
  family: Family;
  /** The prior is too wide to go on from. */
  searchesFirst: boolean;
}

export class Estimator {
  track: Track;
  readonly belief: Belief;
  private readonly network: AllReduce;
  private readonly predictor: Predictor;
  private readonly family: Family;
  private readonly sensors: Sensors;
  private readonly search: Search;
  private readonly swapTest: SwapTest;
  private readonly rangeTest: RangeTest;
  private readonly calibrator: Calibrator;
  private readonly monitor = new IntegrityMonitor();
  private readonly divergence = new DivergenceTest();
  private readonly fade = new FadeTest();
  private readonly loneVoter: LoneVoter | undefined;
  /** Of the whole network's readings. */
  private readonly cadence = new Cadence();
  /** The latest state that was trusted, and that of before a restart until the first step. */
  private trusted: TrackMemory['track'];
  private remembered: TrackMemory['track'];

  constructor(
    private readonly context: EstimationContext,
    { members, self, network, predictor, family, searchesFirst }: EstimatorParts,
  ) {
    const { learning, memory, prior, rejoins } = context;
    [this.network, this.predictor, this.family] = [network, predictor, family];
    this.sensors = new Sensors(context, members, self, predictor.hasVelocity);
    this.calibrator = new Calibrator(context, network, this.sensors);
    this.belief = new Belief(
      newHypothesis(predictor.withDrift(prior, memory?.drift), this.calibrator.blank()),
      context,
    );
    if (memory?.calibration) this.belief.lead.calibration?.load(memory.calibration);
    this.search = new Search(context, network, this.sensors, this.belief, predictor);
    this.swapTest = new SwapTest(context, network, this.sensors, this.belief);
    this.rangeTest = new RangeTest(context, network, this.sensors, this.belief);
    this.loneVoter = learning.isPlain ? new LoneVoter(this.sensors) : undefined;
    const hasTrack = !searchesFirst || family.isSealed || (rejoins && !this.belief.isVague(prior));
    this.track = hasTrack ? { name: 'tracking' } : { name: 'searching', isFirst: !memory };
    // Sensors that restart one by one could not agree on whose track is still fresh.
    if (!rejoins) this.remembered = memory?.track;
  }

  *step(observations: readonly Observation[], step: number): Exchange<Estimate> {
    const { belief, predictor, sensors } = this;
    sensors.observe(observations, step);
    if (this.remembered) this.resume(this.remembered, observations[0].time);

    const before = belief.lead.state;
    const moved = this.predict(observations[0]);
    const [{ lead }, predicted] = [belief, belief.lead.state];
    const { tallies, effectiveParticles, doubt } = yield* this.update();
    let [tally] = tallies;
    this.check(tally, predicted);
    const searches = this.isSearchDue(tally);
    const isFirstFix = this.track.name === 'searching' && this.track.isFirst;
    const hadTrack = this.track.name !== 'searching';
    if (searches) tally = yield* this.find(tally);

    if (belief.lead === lead) predictor.learn({ before, moved, predicted }, lead);
    else predictor.restart(belief.lead.state, !hadTrack && !isFirstFix);
    if (!this.family.isSealed) predictor.confine(belief.lead);
    if (this.track.name !== 'searching' && this.context.reviews) sensors.review(belief.hypotheses);
    const reports = this.context.reviews ? sensors.reportOn(belief.lead) : undefined;
    yield* this.calibrateIfDue(searches);

    const searched = belief.lead !== lead || !hadTrack;
    if (!this.loneVoter) this.monitor.noteTrack(searched && hadTrack, tally.suspects, this.spareIn(tally));
    if (searched && hadTrack)
      this.context.warn('the track was lost, and goes on from a place that fits the readings better');
    const answer = this.answer(tally, predicted, searched);
    if (doubt && !searched) answer.doubt = doubt;
    [answer.effectiveParticles, answer.sensors] = [effectiveParticles, reports];
    return answer;
  }

  save(): TrackMemory {
    const { belief, calibrator, predictor, sensors, trusted } = this;
    const { correlated, soundness, windows } = calibrator.noise;
    return {
      calibration: belief.lead.calibration?.save(),
      drift: predictor.driftOf(belief.lead.state),
      noise: { correlated, soundness, ...priorVariancesOf(calibrator.noise), windows },
      sensors: sensors.all.map((sensor) => sensor.save()),
      motion: predictor.motion.save(),
      track: trusted,
    };
  }

  private predict({ odometry }: Observation): Gaussian {
    const { belief, context, predictor, sensors } = this;
    const isSlipping = this.monitor.isSlipping || this.divergence.isRising;
    const moved = predictor.predict(belief, {
      odometry,
      isCoasting: this.track.name === 'coasting',
      isSlipping: isSlipping && this.cadence.had(sensors.step - 1),
    });
    sensors.isSending = this.cadence.expects(sensors.step);
    const isAdrift = !context.learning.isPlain && belief.hypotheses.every(({ state }) => belief.isAdrift(state));
    this.become(afterPrediction(this.track, sensors.step, isAdrift));
    return moved;
  }

  /** Has the filter weigh the step's readings, one scan after another. The lead's tally comes first. */
  private *update(): Exchange<Outcome> {
    const { belief, family, sensors } = this;
    for (;;) {
      const hypotheses = belief.hypotheses;
      const outcome = yield* family.update({ belief, sensors, isSearching: this.track.name === 'searching' });
      belief.observe(outcome.tallies.map(({ score }) => score));
      const tally = outcome.tallies[hypotheses.indexOf(belief.lead)];
      if (!(tally.pending > 0.5))
        return { tallies: [tally], effectiveParticles: outcome.effectiveParticles, doubt: outcome.doubt };
      sensors.review(belief.hypotheses);
      sensors.nextScan();
    }
  }

  /** Takes what the step's sum says of the track itself. */
  private check(tally: Tally, predicted: Gaussian): void {
    const { belief, context, loneVoter, sensors } = this;
    const { dimensions, learning } = context;
    const { heard, fresh, suspects } = tally;
    // Where sensors vote alone, they could not agree on a change of state.
    const { margin, isFixed } = loneVoter ? { margin: undefined, isFixed: true } : networkBallot(tally, learning);
    if (fresh > 0.5 || loneVoter) this.cadence.note(sensors.step);
    if (!belief.seesRange) this.fade.count(fresh, this.network.size);
    if (margin !== undefined && this.track.name !== 'searching') this.monitor.count(margin);
    const isNarrowed = 2 * varianceOver(belief.lead.state, dimensions) < varianceOver(predicted, dimensions);
    this.become(
      afterUpdate(this.track, { step: sensors.step, heard: loneVoter ? 0 : heard, suspects, isFixed, isNarrowed }),
    );
  }

  private isSearchDue({ heard, suspects }: Tally): boolean {
    const { network, sensors } = this;
    if (this.family.isSealed) return false;
    if (this.track.name === 'searching') return heard > 0.5;
    const isMet = this.cadence.had(sensors.step) && this.divergence.isMet(suspects, network.size);
    if (isMet && !network.isExact) network.call(sensors.step);
    return (isMet && network.isExact) || network.isCalled(sensors.step);
  }

  /** Searches, and ends with the tally of a new track, or else with the step's own. */
  private *find(tally: Tally): Exchange<Tally> {
    const { belief, calibrator, monitor, track } = this;
    const { lead } = belief;
    if (track.name === 'searching' && track.isFirst) yield* calibrator.start();
    // What was learned along a doubtful track is doubtful too.
    const found = yield* this.search.run(
      track.name !== 'searching',
      monitor.hasBadRecord ? calibrator.blank() : lead.calibration,
    );
    this.divergence.restart(track.name === 'searching' ? 0 : tally.suspects);
    // A sensor that is out of step has searched alone, which is no reason to search again.
    this.track = afterSearch(track, this.sensors.step, Math.max(found.heard, tally.heard), belief.lead !== lead);
    if (track.name !== 'searching') return tally;
    // The best place may still fit badly.
    const { margin } = networkBallot(found, this.context.learning);
    if (margin !== undefined && margin < 0 && !this.loneVoter) monitor.count(margin);
    return found;
  }

  /** After a calibration or a search, the sensors also look for a mirror image, for swapped positions, and for a wrong model. */
  private *calibrateIfDue(hasSearched: boolean): Exchange<void> {
    const { belief, calibrator, predictor, rangeTest, search, swapTest, track } = this;
    const { step } = this.sensors;
    if (track.name === 'searching' || !(this.context.learning.calibrates || hasSearched)) return;
    const age = track.foundIn === undefined ? undefined : step - track.foundIn + 1;
    const isDue = (hasSearched && this.context.learning.calibrates) || calibrator.isDue(step, age);
    if (isDue) predictor.motion.shift(yield* calibrator.calibrate(belief, age, search.mirror));
    if (isDue || hasSearched) yield* search.survey();
    const { lead } = belief;
    if (isDue || hasSearched || step % RETRY_STEPS === 0) yield* search.tryMirror(!isDue && !hasSearched);
    if (isDue && !hasSearched) yield* search.tryInverse();
    if (belief.lead !== lead) predictor.restart(belief.lead.state, true);
    const isInQuestion = isYoung(age) || hasSearched;
    const blank = swapTest.isDue(isInQuestion) && calibrator.blank();
    if (blank) yield* swapTest.run(blank);
    if (rangeTest.isDue(isInQuestion)) yield* rangeTest.run();
  }

  private answer(tally: Tally, predicted: Gaussian, searched: boolean): Estimate {
    const { belief, context, predictor, sensors, track } = this;
    const { time } = sensors.all[0].observation;
    const state = predictor.withoutDrift(belief.lead.state);
    this.family.goOnFrom?.(state, searched);
    const doubt = context.learning.monitors ? this.doubt(tally, predicted) : undefined;
    this.trusted = doubt || time === undefined ? undefined : { time, state };
    const reported = predictor.reported(belief, tally, track.name !== 'searching');
    const bias = belief.lead.calibration?.unsettledLevel ?? 0;
    const { mean, covariance } = withStepAside(reported, bias, this.search.mirror, context.learning);
    const protection = protectionFactor(this.calibrator.noise, this.spareIn(tally));
    const position = { mean, covariance: protection > 1 ? scale(covariance, protection) : covariance };
    return {
      state: { mean: state.mean.map((value, i) => position.mean[i] ?? value), covariance: state.covariance },
      position,
      searched,
      motion: predictor.motion.linear,
      reference: sensors.reference?.report,
      doubt,
      rivals: belief.rivals,
      swapped: doubt === 'swap' ? this.swapTest.suspects : undefined,
    };
  }

  private doubt(tally: Tally, predicted: Gaussian): Doubt | undefined {
    const { belief, context, loneVoter, monitor, predictor, search, sensors } = this;
    const { lead } = belief;
    const { margin, isFixed } = loneVoter?.ballotOn(lead, predicted) ?? networkBallot(tally, context.learning);
    if (loneVoter && margin !== undefined) monitor.count(margin);
    // An aircraft's mirror image is under the ground, which rules it out.
    const isMirrored = search.mirror !== undefined && !context.learning.isAirborne;
    return monitor.doubt({
      isStarved: sensors.all[0].observation.isStarved,
      isFarFromAgreeing: this.network.isFarFromAgreeing,
      isCoasting: this.track.name === 'searching' || !isFixed || this.fade.isMet || belief.isAdrift(lead.state),
      isPlausible: lead.calibration?.isPlausibleAt(predictor.driftOf(lead.state).mean) ?? true,
      hasRival: belief.hasRival(isMirrored) || (isMirrored && search.isSideOpen),
      areRanges: this.rangeTest.isMet,
      hasSwap: this.swapTest.isMet,
      spare: loneVoter ? undefined : this.spareIn(tally),
    });
  }

  private spareIn({ heard }: Tally): number {
    return Math.max(Math.round(heard) - this.context.learning.fixes, 1);
  }

  /** A track that is given up leaves one hypothesis, anywhere in the field. A first fix that is redone leaves nothing learned. */
  private become(next: Track): void {
    const { belief, calibrator, context, predictor, track } = this;
    this.track = next;
    if (next.name !== 'searching' || track.name === 'searching') return;
    const { calibration, state } = belief.lead;
    belief.hypotheses = [
      next.isFirst
        ? newHypothesis(predictor.withDrift(context.prior), calibrator.blank())
        : newHypothesis(predictor.stateAt(context.field, state), calibration),
    ];
  }

  /** After a short break the old track goes on. After a long one it is searched for. */
  private resume(last: NonNullable<TrackMemory['track']>, time: number | undefined): void {
    const { belief, family, predictor } = this;
    const state = family.isSealed ? undefined : predictor.resumed(last, time);
    this.remembered = undefined;
    if (!state) return;
    belief.lead.state = predictor.withDrift(state, predictor.driftOf(belief.lead.state));
    family.goOnFrom?.(state, true);
    this.track = { name: 'tracking' };
  }
}
