// What surrounds any filter: finding the target, learning from the readings, and keeping to the area.

import type { Exchange } from '../consensus/exchange.js';
import type { Audit } from '../learning/audit.js';
import { Council } from '../learning/council.js';
import { Learner } from '../learning/learner.js';
import { locate, SEARCH_EFFORT } from '../learning/locate.js';
import { MotionBank } from '../learning/motion-bank.js';
import type { Panel } from '../learning/panel.js';
import { ignoranceOf } from '../learning/plan.js';
import { TunedMotion } from '../learning/tuned-motion.js';
import { type Gaussian, joined, mahalanobis, marginal, tail, withPosition, withRest } from '../math/gaussian.js';
import { dot, trace } from '../math/matrix.js';
import type { Measurement, Observation } from '../models/measurement.js';
import { MOTIONS } from '../models/table.js';
import { confined } from './area.js';
import { type Estimate, type Filter, type FilterContext, type FilterKind, isWide, type Member } from './filter.js';
import { search } from './search.js';
import { findSources } from './sources.js';

/** A sensor's reading, with the model to weigh it by. */
export type Evidence = readonly [Measurement, Observation];

/** A filter, as it is supervised. It has evidence from each member: one sensor, or at a fusion centre all. */
export interface Core {
  step(evidence: readonly Evidence[], step: number): Exchange<Estimate | undefined>;
  /** Goes on from this state. A filter that cannot is only audited. */
  restart?(state: Gaussian, searched: boolean): void;
}

/** A prediction with this share of the field's variance says no more than that the target is somewhere in it. */
const ADRIFT_SHARE = 0.5;
/** A new track this many squared deviations from the old one is no mere correction of it. */
const JUMP = 50;
/** In m/s. Whatever the prior says, a search allows that the target may walk while the sensors take turns. */
const WALKING_SPEED = 1.5;
/** Sensors that wait for the first reading stop at every so many steps, so that none can be left waiting alone. */
const WAITING_STEPS = 32;
const LISTENING_STEPS = 4;
/** A track whose ellipse has only grown for this many steps is a guess. */
const BLIND_STEPS = 20;
/** After a search that did not help, the sensors wait this many times longer for another, up to so many steps. */
const BACKOFF = 2;
const LONGEST_PAUSE_STEPS = 200;

export class Supervisor {
  private readonly core: Core;
  private readonly motion: TunedMotion;
  private readonly bank: MotionBank | undefined;
  private readonly learners: Array<Learner | undefined>;
  private readonly pupils: Learner[];
  private readonly council: Council | undefined;
  private state: Gaussian;
  /** There is no track, and the next reading must be met with a search. */
  private waiting: boolean;
  /** Searches since the sensors last agreed, and the step before which there is no other. */
  private searches = 0;
  private pausedUntil = 0;
  /** The steps that it has run, that of its first search, and those in a row in which no reading told anything. */
  private steps = 0;
  private foundIn = Number.NaN;
  private blindSteps = 0;

  constructor(
    private readonly context: FilterContext,
    private readonly members: readonly Member[],
    private readonly panel: Panel,
    createCore: (context: FilterContext) => Core,
  ) {
    const { dimensions, field, learning, motionSettings, prior, settings, warn } = context;
    const withSigma = (sigma: number): FilterContext['motion'] =>
      MOTIONS[motionSettings.model].create({ ...motionSettings, sigma });
    this.motion = new TunedMotion(context.motion, withSigma);
    this.bank = learning.motion ? new MotionBank(motionSettings, prior) : undefined;
    this.core = createCore({
      ...context,
      motion: learning.motion || learning.calibrates ? this.motion : context.motion,
    });
    this.state = prior;
    const own = (index: number): typeof warn => (index === context.network.around.index ? warn : () => {});
    this.learners = members.map(({ pupil }) =>
      learning.audits && pupil ? new Learner(pupil, learning, context.offsets, own(pupil.index)) : undefined,
    );
    this.pupils = this.learners.filter((learner) => learner !== undefined);
    this.council = learning.calibrates ? new Council(learning, panel, this.pupils, field) : undefined;
    const searchesFirst = learning.calibrates || (settings.guards && isWide(marginal(prior, dimensions), context));
    this.waiting = searchesFirst && this.core.restart !== undefined && !context.rejoins;
  }

  *step(observations: readonly Observation[], step: number): Exchange<Estimate | undefined> {
    const { context, core, council, motion, panel } = this;
    const { dimensions, learning, random } = context;
    const before = this.state;
    if (this.bank) motion.tune(this.bank.sigma);
    // A prediction of a user's model draws random numbers, so none is made that nothing needs.
    const predicts = learning.calibrates || learning.motion || this.waiting;
    const predicted = predicts ? motion.predict(this.state, random) : this.state;
    const evidence = observations.map((observation, m): Evidence => {
      const learner = this.learners[m];
      const seen = learner?.screen(observation, predicted, dimensions, step) ?? observation;
      return [learner && learning.calibrates ? learner.measurement : this.members[m].measurement, seen];
    });

    // A sensor that joins late first listens for a track that the others may have.
    if (this.steps++ === 0 && context.rejoins) this.pausedUntil = step + LISTENING_STEPS;
    if (council && step >= this.pausedUntil && this.isAdrift(predicted)) this.waiting = true;
    const { waiting } = this;
    let estimate = waiting ? yield* this.awaitReadings(evidence, predicted, step) : yield* core.step(evidence, step);
    if (!estimate) return undefined;
    this.accept(estimate, predicted);
    const audits = learning.audits ? this.review(estimate, step) : undefined;
    if (!waiting && core.restart && (panel.isCalled(step) || (council && Council.isDue(step)))) {
      estimate = (yield* this.check(evidence, step)) ?? estimate;
      if (estimate.searched) this.accept(estimate, predicted);
    }
    if (council && Council.isEarly(step + 1 - this.foundIn)) panel.call(step);
    const position = council?.honest(marginal(this.state, dimensions));
    const { effectiveParticles, searched, jumped } = estimate;
    const trusted = audits && this.isTrusted(before, audits);
    return {
      state: this.state,
      effectiveParticles,
      searched,
      jumped,
      position,
      motion: motion.linear,
      audits,
      trusted,
    };
  }

  private isTrusted(before: Gaussian, audits: readonly Audit[]): boolean {
    const { council, state } = this;
    const { dimensions } = this.context;
    const isBlind =
      this.waiting || trace(marginal(state, dimensions).covariance) > trace(marginal(before, dimensions).covariance);
    this.blindSteps = isBlind ? this.blindSteps + 1 : 0;
    if (this.waiting || this.blindSteps >= BLIND_STEPS || this.isAdrift(state)) return false;
    return council ? council.hasQuorum : audits.filter(({ disagrees }) => disagrees).length <= audits.length / 3;
  }

  /** Makes an estimate the state to go on from, within the area. */
  private accept({ state, searched = false }: Estimate, predicted: Gaussian): void {
    const { area, dimensions } = this.context;
    if (searched) this.bank?.restart(state);
    else this.bank?.learn(predicted, state);
    this.state = state;
    if (area && this.core.restart) {
      const position = marginal(state, dimensions);
      const inside = confined(position, area);
      if (inside !== position) this.state = withPosition(state, inside);
    }
    if (searched || this.state !== state) this.core.restart?.(this.state, searched);
  }

  /** A state that could be anywhere in the field, and as fast as the target last was. */
  private anywhere(): Gaussian {
    const { context, motion, state } = this;
    const velocity = motion.linear && this.council ? state.mean.slice(context.dimensions) : [];
    return withRest(
      context.field,
      motion.restVariances.map((variance) => variance + dot(velocity, velocity)),
    );
  }

  private isAdrift(state: Gaussian): boolean {
    const { dimensions, field } = this.context;
    return trace(marginal(state, dimensions).covariance) > ADRIFT_SHARE * trace(field.covariance);
  }

  /** A step with no track: it is searched for if any sensor has a reading. */
  private *awaitReadings(evidence: readonly Evidence[], predicted: Gaussian, step: number): Exchange<Estimate> {
    const { council } = this;
    const values = Float64Array.of(Number(evidence.some(([, { readings }]) => readings.length > 0)));
    const [heard] = yield* this.panel.sum({ phase: 'search', values, shortLengths: [0] }, SEARCH_EFFORT);
    this.waiting = heard === 0 && step % WAITING_STEPS !== 0;
    if (heard === 0 && !this.waiting) this.pausedUntil = step + 2;
    const wide = council && this.isAdrift(predicted) && this.steps > 1 ? this.anywhere() : predicted;
    const found = heard === 0 ? undefined : yield* this.search(evidence, wide, undefined, step);
    return found ?? { state: wide, searched: true };
  }

  /** Holds a council, if the sensors learn, and then searches if the track is in doubt. Ends with any new track. */
  private *check(evidence: readonly Evidence[], step: number): Exchange<Estimate | undefined> {
    const { council, context } = this;
    const position = marginal(this.state, context.dimensions);
    const mood = council ? yield* council.meet(position.mean, step < this.pausedUntil) : 'lost';
    if (mood === 'content') this.searches = this.pausedUntil = 0;
    if (mood !== 'lost') return undefined;
    context.warn('the target is lost: searching the whole field');
    return yield* this.search(evidence, this.anywhere(), position, step);
  }

  /** Ends with nothing if the track that the filter has is still the best. */
  private *search(
    evidence: readonly Evidence[],
    wide: Gaussian,
    incumbent: Gaussian | undefined,
    step: number,
  ): Exchange<Estimate | undefined> {
    const { council, context, panel, pupils } = this;
    const { area, dimensions, motionSettings } = context;
    const region = marginal(wide, dimensions);
    if (!council) {
      const found =
        context.sources > 1 ? findSources(evidence, panel, region, context) : search(evidence, panel, region);
      return { state: withPosition(wide, yield* found), searched: true };
    }

    this.pausedUntil = step + Math.min(BACKOFF ** ++this.searches, LONGEST_PAUSE_STEPS);
    // What was learned along a track that is now in doubt is in doubt too. After a silence it is not.
    const known = incumbent ? ignoranceOf(context.learning) : council.common;
    // One step's readings say nothing of the tilts.
    const { length } = context.learning.common;
    const common = marginal(known, length);
    const { found, isIncumbent } = yield* locate(pupils, panel, {
      region,
      common,
      area,
      incumbent: incumbent && { position: incumbent.mean, common: council.common.mean.slice(0, length) },
      step,
      strideMetres: Math.max(motionSettings.velocitySigma, WALKING_SPEED) * motionSettings.stepSeconds,
    });
    if (isIncumbent) return undefined;
    this.foundIn ||= step;
    if (incumbent) for (const { offset } of pupils) offset.forget();
    council.adopt(joined(tail(found, dimensions), tail(known, length)));
    for (const learner of pupils) learner.startAfresh(found.mean.slice(0, dimensions));
    return {
      state: withPosition(wide, marginal(found, dimensions)),
      searched: true,
      jumped: incumbent && mahalanobis(marginal(found, dimensions), incumbent.mean) > JUMP,
    };
  }

  /** Each sensor holds its readings against the answer. */
  private review({ searched = false }: Estimate, step: number): Audit[] {
    const position = marginal(this.state, this.context.dimensions);
    return this.pupils.map((learner) => {
      const discounted = learner.doubt.discounts;
      const audit = learner.review(position, searched);
      // Its neighbours may be in the same state, which only a council can tell.
      const isNews =
        (learner.doubt.discounts && !discounted) || (learner.doubt.discounts && step + 1 === this.pausedUntil);
      if (this.council && isNews && step + 1 >= this.pausedUntil) this.panel.call(step);
      return audit;
    });
  }
}

/** One sensor's filter under supervision. A filter that fuses raw readings supervises its fusion itself. */
export function supervised(kind: FilterKind, context: FilterContext): Filter {
  if (kind.allModelsAt) return kind.create(context);
  const supervisor = new Supervisor(context, [context], context.network, (given) => {
    // The filter keeps this one object, and the model behind it changes from step to step.
    let current = given.measurement;
    const measurement: Measurement = {
      addLogLikelihood: (into, targets, seen) => current.addLogLikelihood(into, targets, seen),
      sample: (target, sensor, random) => current.sample(target, sensor, random),
      get additive() {
        return current.additive;
      },
    };
    const filter = kind.create(given.learning.calibrates ? { ...given, measurement } : given);
    return {
      step([[model, seen]], step) {
        current = model;
        return filter.step(seen, step);
      },
      restart: filter.restart?.bind(filter),
    };
  });
  return { step: (observation, step) => supervisor.step([observation], step) };
}
