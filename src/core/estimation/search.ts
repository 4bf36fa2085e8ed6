// A search is the one update from several starts. What it finds joins the belief as rivals of the track.

import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, mahalanobis, marginal } from '../math/gaussian.js';
import { identity, scale, type Vector, zeros } from '../math/matrix.js';
import { distanceOutside } from '../math/polygon.js';
import type { AllReduce } from './all-reduce.js';
import { type Belief, DECISIVE, Histories, type Hypothesis, SAME_PLACE } from './belief.js';
import { type Calibration, JUMP_ODDS } from './calibration/calibration.js';
import { History } from './channel.js';
import type { EstimationContext } from './context.js';
import type { Scan, Tally } from './factors/factor.js';
import { hidesSide } from './in-line.js';
import { ALARM } from './integrity.js';
import type { Predictor } from './motion/predictor.js';
import type { Sensors } from './sensors.js';
import {
  cellsOf,
  type Mirror,
  MOST_STARTS,
  mirrorImage,
  mirrorIn,
  mirrorStarts,
  ringStarts,
  scatterOf,
  sourceStarts,
} from './starts.js';
import { DAMPED_PASSES, dampingsOf, LONG_SUM_EFFORT, update } from './update.js';
import { Variables } from './variables.js';

/** More starts are tried if this share of the sensors do not fit the best so far. */
const MISFIT_SHARE = 0.25;
/** Or if that lies outside its own start's 95% ellipse. */
const STRAINED = 6;
/** In squared deviations: a prior this far from its mirror image has settled the side, and a track this near may just have crossed. */
const SETTLED_SIDE = 4 * SAME_PLACE;
const NEAR_MIRROR = 6 * SAME_PLACE;
/** In squared deviations: the sides of the sensors' box lie about this far from the field's centre, and a place this far from a track is another. */
const RING = 2.5;
const ELSEWHERE = 9;
/** A level that drifts may well have jumped while there was no track, so the log odds against that are only these. */
const LOST_JUMP_ODDS = 3;

interface Start {
  position: Gaussian;
  penalty: number;
  /** The variance of a jump of the level. */
  jump?: number;
}

interface Found extends Hypothesis, Tally {
  isStrained: boolean;
}

export class Search {
  /** Of the sensors that agreed at the last survey, if they are nearly in a line or a plane. */
  mirror: Mirror | undefined;
  /** At some survey they were far enough out of line to tell the side, whichever of them agree now. */
  private canTellSide = false;
  private wasNear = false;
  /** The track has been one place with its image, and has not had that as a rival since. So it has no claim to its side. */
  private hasStraddled = false;

  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly sensors: Sensors,
    private readonly belief: Belief,
    private readonly predictor: Predictor,
  ) {}

  /**
   * Starts from the track and the field's centre, and from all sides only if neither fits. Those start with
   * the `wider` calibration.
   */
  *run(hasTrack: boolean, wider: Calibration | undefined): Exchange<Tally> {
    const { belief, context, sensors } = this;
    const { dimensions, field, learning, sources } = context;
    const here = marginal(belief.lead.state, dimensions);
    // It takes a jump to leave a track, or a prior that says where the target starts.
    const penalty = sources === 1 && (hasTrack || !belief.isVague(here)) ? JUMP_ODDS : 0;
    const position = hasTrack ? { mean: sources > 1 ? here.mean : field.mean, covariance: field.covariance } : here;
    // A model that gives only a likelihood cannot say how well it fits, and so cannot defend the track.
    const isScored = sensors.all.every(({ channels }) => channels.length > 0);
    const incumbent = hasTrack && isScored ? [{ position: belief.positionOf(belief.lead), penalty: 0 }] : [];
    const jumped = learning.level
      ? [
          {
            position,
            penalty: hasTrack || learning.level.among === 'common' ? JUMP_ODDS : LOST_JUMP_ODDS,
            jump: learning.level.jump ** 2,
          },
        ]
      : [];
    const found = yield* this.fit(
      [...incumbent, { position, penalty: hasTrack ? penalty : 0 }, ...jumped],
      belief.lead.calibration,
    );

    const best = (): Found => found.reduce((a, b) => (belief.logWeight(b) > belief.logWeight(a) ? b : a));
    // Among clutter, a few sensors have a reading that fits almost any place.
    const firsts = found.slice(0, incumbent.length + Number(!learning.hasClutter));
    let isSettled = !isScored || firsts.some((each) => this.fitsWell(each));
    for (let tries = hasTrack ? 1 : sources; tries > 0 && !isSettled; tries--) {
      const starts =
        sources > 1
          ? yield* this.movedSources(best())
          : learning.hasClutter
            ? yield* this.likeliestCells()
            : ringStarts(field);
      if (starts.length > 0)
        found.push(
          ...(yield* this.fit(
            starts.map((position) => ({ position, penalty })),
            wider,
          )),
        );
      isSettled = this.fitsWell(best());
    }
    const winner = best();
    if (incumbent.length > 0) belief.admit(found.slice(1), found[0].evidence);
    else belief.replace(found);
    return winner;
  }

  /** Finds out whether the sensors that agree are nearly in a line or a plane. */
  *survey(): Exchange<void> {
    const { dimensions, learning, prior, sources } = this.context;
    const { histories } = this.belief.lead;
    const { all, step } = this.sensors;
    if (sources > 1) return;
    const places = all.flatMap(({ channels: [first], observation }, s) =>
      first && all[s].hears(step) ? [[observation.position, 1 - histories.of(first).suspicion] as const] : [],
    );
    const scatter = yield* scatterOf(this.network, places, dimensions);
    const mirror = scatter && mirrorIn(scatter);
    if (scatter && !(mirror && hidesSide(mirror, learning))) this.canTellSide = true;
    const start = marginal(prior, dimensions);
    // A prior whose gate does not reach the mirror has settled the side.
    this.mirror = mirror && mahalanobis(start, mirrorImage(mirror, start.mean)) < SETTLED_SIDE ? mirror : undefined;
  }

  /** The track has a mirror image elsewhere, which fits worse only by what the sensors' own offsets could explain. */
  get isSideOpen(): boolean {
    const { belief, mirror } = this;
    if (!mirror || this.canTellSide) return false;
    const position = belief.positionOf(belief.lead);
    const image = mirrorImage(mirror, position.mean);
    return this.isInArea(image) && mahalanobis(position, image) > SAME_PLACE;
  }

  /** Tries the track's mirror image, unless it has a rival already. With `ifNear`, only if it may just have crossed. */
  *tryMirror(ifNear: boolean): Exchange<void> {
    const { belief, mirror } = this;
    if (!mirror || belief.hypotheses.length > 1) return;
    const position = belief.positionOf(belief.lead);
    const image = mirrorImage(mirror, position.mean);
    if (!this.isInArea(image)) return;
    const { wasNear } = this;
    const apart = mahalanobis(position, image);
    this.wasNear = apart < NEAR_MIRROR;
    this.hasStraddled ||= apart < SAME_PLACE;
    // Near the mirror the image merges with the track, so it is tried once more from further off.
    if (ifNear && !this.wasNear && !wasNear) return;
    // Even with a penalty, one that fits as well is a rival at once.
    const penalty = this.hasStraddled ? 0 : DECISIVE - 1;
    const sides = mirrorStarts(mirror, position).map((start) => ({ position: start, penalty }));
    const [own, ...images] = yield* this.fit([{ position, penalty: 0 }, ...sides], belief.lead.calibration, 1);
    for (const each of images) each.isAtRest = true;
    belief.admit(images, own.evidence);
    if (belief.hypotheses.length > 1 || !this.wasNear) this.hasStraddled = false;
  }

  /**
   * A level that drifts leaves only the ratios of the distances. Those are the same at a place inside a ring of sensors and
   * at its inverse outside, so a track that has reached the ring is held against a start from the centre.
   */
  *tryInverse(): Exchange<void> {
    const { belief, context } = this;
    const { dimensions, field } = context;
    const position = belief.positionOf(belief.lead);
    if (belief.seesRange || belief.hypotheses.length > 1 || mahalanobis(field, position.mean) < RING) return;
    const starts = [position, field].map((start) => ({ position: start, penalty: 0 }));
    const [own, inverse] = yield* this.fit(starts, belief.lead.calibration, 1);
    // One step's fix must not replace a track that has averaged many, and is in much the same place.
    if (mahalanobis(marginal(belief.lead.state, dimensions), inverse.state.mean.slice(0, dimensions)) > ELSEWHERE)
      belief.admit([inverse], own.evidence);
  }

  private isInArea(place: Vector): boolean {
    const { area } = this.context;
    return !area || distanceOutside(area, place) <= 0;
  }

  /** With up to two values more than fix a position, a wrong place can fit well too. In a large network most say little. */
  private fitsWell({ heard, suspects, isStrained }: Found): boolean {
    return !isStrained && heard > this.context.learning.fixes + 2.5 && suspects < Math.min(MISFIT_SHARE * heard, ALARM);
  }

  private *fit(
    starts: readonly Start[],
    calibration: Calibration | undefined,
    passes = DAMPED_PASSES,
  ): Exchange<Found[]> {
    const { belief, context, predictor } = this;
    const { learning, sources } = context;
    const scan = this.scanWith(calibration);
    const { variables, levelVariance = 0 } = scan;
    const states = starts.map(({ position, jump = 0 }) =>
      predictor.afterJump(predictor.stateAt(position, belief.lead.state), jump),
    );
    const priors = starts.map(({ jump = 0 }, h) => variables.priorOf(states[h], levelVariance + jump));
    const factors = this.sensors.factorsFor({ calibration, histories: new Histories() }, scan);
    // A signal that falls steeply is far from linear, and needs each damping twice.
    const dampings = dampingsOf(passes).flatMap((damping) =>
      learning.isRelative || sources > 1 ? [damping, damping] : damping,
    );
    dampings.push(...Array<number>(learning.finePasses).fill(dampings[dampings.length - 1]));
    const fits = yield* update(this.network, {
      phase: 'search',
      tallies: ['heard', 'suspects', 'score'],
      variables,
      priors,
      factors: starts.map(() => factors),
      slots: sources > 1 ? sources : MOST_STARTS,
      dampings,
      isFine: learning.finePasses > 0,
      effort: LONG_SUM_EFFORT,
    });
    return fits.map(({ posterior, influences, ...tally }, h): Found => {
      const { penalty, jump = 0 } = starts[h];
      const own = calibration?.branch(variables.levelAt ? posterior.mean[variables.levelAt] : 0, jump);
      // The prior of a level that lies far out has the odds against a jump in it already.
      const counted = jump ? (calibration?.logPrior ?? 0) - (own?.logPrior ?? 0) : 0;
      return {
        state: variables.stateAfter(states[h], posterior),
        fit: { posterior: variables.withoutLevel(posterior), influences },
        calibration: own,
        histories: new Histories(),
        evidence: tally.score,
        penalty: Math.max(0, penalty - counted),
        isStrained: sources === 1 && mahalanobis(priors[h], posterior.mean, variables.nonlinear) > STRAINED,
        ...tally,
      };
    });
  }

  /** A search finds the calibration's level along with the position, and knows no velocity. */
  private scanWith(calibration: Calibration | undefined): Scan {
    const { belief, context, predictor, sensors } = this;
    const { dimensions, learning, motionSettings } = context;
    const speeds = scale(
      identity(dimensions),
      motionSettings.velocitySigma ** 2 + predictor.squaredSpeedOf(belief.lead.state),
    );
    return {
      ...sensors.scanFor(belief.lead),
      variables: new Variables(dimensions, learning, learning.level?.among === 'common'),
      velocity: calibration && { mean: zeros(dimensions), covariance: speeds },
      levelVariance: calibration?.levelVariance ?? 0,
      isSearch: true,
    };
  }

  /** Among clutter a rough guess is drawn to false readings, so the sensors add up how well each part of the field fits. */
  private *likeliestCells(): Exchange<Gaussian[]> {
    const { belief, context, network, sensors } = this;
    const cells = cellsOf(context.field);
    const scan = { ...sensors.scanFor(belief.lead), isSearch: true };
    const factors = sensors.all.flatMap(({ channels }, s) =>
      channels.flatMap((channel) => {
        const [sample, model] = [channel.sampleFor(scan), belief.lead.calibration?.models[s] ?? channel.model];
        return sample ? channel.factorOf(sample, model, new History(), scan) : [];
      }),
    );
    const values = Float64Array.from(cells, (cell) => {
      const region = scan.variables.priorOf(this.predictor.stateAt(cell, belief.lead.state));
      return factors.reduce((sum, factor) => sum + factor.judge(region, 0).weighing.logLikelihood, 0);
    });
    const scores = yield* network.sum({ phase: 'cells', values }, LONG_SUM_EFFORT);
    const starts: Gaussian[] = [];
    for (const n of [...cells.keys()].sort((a, b) => scores[b] - scores[a])) {
      const isApart =
        starts.length < MOST_STARTS && starts.every((start) => mahalanobis(start, cells[n].mean) > SAME_PLACE / 2);
      if (isApart) starts.push(cells[n]);
    }
    return starts;
  }

  private *movedSources({ state }: Hypothesis): Exchange<Gaussian[]> {
    const { dimensions, field, sources } = this.context;
    const joint = state.mean.slice(0, dimensions);
    const excesses = this.sensors.all.flatMap(({ channels }) =>
      channels.flatMap(({ model, sample }) => {
        if (sample?.step !== this.sensors.step) return [];
        const excess = model.residual(sample.value, model.expected(joint, sample.sensor, sample)) / model.sigmaAt(0);
        // A high power stands in for a maximum, which no sum gives.
        return [[sample.sensor, Math.max(excess, 0) ** 4] as const];
      }),
    );
    const loudest = yield* scatterOf(this.network, excesses, dimensions / sources);
    return loudest ? sourceStarts(joint, loudest.mean, field) : [];
  }
}
