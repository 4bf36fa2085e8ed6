// A search is the one update from several starts. What it finds joins the belief as rivals of the track.

import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, mahalanobis, marginal, withPosition } from '../math/gaussian.js';
import { identity, scale, zeros } from '../math/matrix.js';
import { distanceOutside } from '../math/polygon.js';
import type { AllReduce } from './all-reduce.js';
import { DECISIVE, type Hypothesis } from './belief.js';
import type { Calibration } from './calibration.js';
import type { EstimationContext } from './context.js';
import { ALARM } from './integrity.js';
import { GATE, JUMP_ODDS, LADDER_RATIO } from './scales.js';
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
import { LONG_SUM_EFFORT, type Tracker } from './tracker.js';
import { DAMPED_PASSES, dampingsOf, update, type Votes } from './update.js';

/** More starts are tried if this share of the sensors do not fit the best so far. */
const MISFIT_SHARE = 0.25;
/** Or if that lies outside its own start's 95% ellipse. */
const STRAINED = 6;

interface Start {
  position: Gaussian;
  handicap: number;
  /** The variance of a jump of the level. */
  jump?: number;
}

interface Found extends Hypothesis, Votes {
  isStrained: boolean;
}

export class Search {
  /** Of the sensors that agreed at the last survey, if they are nearly in a line or a plane. */
  mirror: Mirror | undefined;
  private wasNear = false;

  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly tracker: Tracker,
  ) {}

  /**
   * Starts from the track and the field's centre, and from all sides only if neither fits. With `forgets`, those start
   * with no calibration, since what was learned along a doubtful track is doubtful too.
   */
  *run(hasTrack: boolean, forgets: boolean): Exchange<Votes> {
    const { context, tracker } = this;
    const { belief, sensors } = tracker;
    const { dimensions, field, learning, sources } = context;
    const here = marginal(belief.lead.state, dimensions);
    // It takes a jump to leave a track, or a prior that says where the target starts.
    const handicap = sources === 1 && (hasTrack || !belief.isAdrift(here)) ? JUMP_ODDS : 0;
    const position = hasTrack ? { mean: sources > 1 ? here.mean : field.mean, covariance: field.covariance } : here;
    // A model that gives only a likelihood cannot say how well it fits, and so cannot defend the track.
    const isScored = sensors.every(({ channels }) => channels.length > 0);
    const incumbent = hasTrack && isScored ? [{ position: tracker.position, handicap: 0 }] : [];
    const jumped = learning.hasLevel ? [{ position, handicap: JUMP_ODDS, jump: learning.levelJump ** 2 }] : [];
    const found = yield* this.fit(
      [...incumbent, { position, handicap: hasTrack ? handicap : 0 }, ...jumped],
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
      const calibration = forgets ? tracker.newCalibration() : belief.lead.calibration;
      if (starts.length > 0)
        found.push(
          ...(yield* this.fit(
            starts.map((position) => ({ position, handicap })),
            calibration,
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
    const { dimensions, prior, sources } = this.context;
    const { belief, sensors, step } = this.tracker;
    if (sources > 1) return;
    const places = sensors.flatMap((sensor, s) => {
      const [site] = belief.lead.sites[s];
      return site && sensor.hears(step) ? [[sensor.observation.position, 1 - site.suspicion] as const] : [];
    });
    const scatter = yield* scatterOf(this.network, places, dimensions);
    const mirror = scatter && mirrorIn(scatter);
    const start = marginal(prior, dimensions);
    // A prior whose gate does not reach the mirror has settled the side.
    this.mirror = mirror && mahalanobis(start, mirrorImage(mirror, start.mean)) < 4 * GATE ? mirror : undefined;
  }

  /** Tries the track's mirror image, unless it has a rival already. With `ifNear`, only if it may just have crossed. */
  *tryMirror(ifNear: boolean): Exchange<void> {
    const { context, mirror, tracker } = this;
    const { belief } = tracker;
    if (!mirror || belief.hypotheses.length > 1) return;
    const { position } = tracker;
    const image = mirrorImage(mirror, position.mean);
    if (context.area && distanceOutside(context.area, image) > 0) return;
    const { wasNear } = this;
    this.wasNear = mahalanobis(position, image) < 2 * LADDER_RATIO * GATE;
    // Near the mirror the image merges with the track, so it is tried once more from further off.
    if (ifNear && !this.wasNear && !wasNear) return;
    // One that fits as well is a rival at once.
    const sides = mirrorStarts(mirror, position).map((start) => ({ position: start, handicap: DECISIVE - 1 }));
    const [own, ...images] = yield* this.fit([{ position, handicap: 0 }, ...sides], belief.lead.calibration, 1);
    for (const each of images) each.isAtRest = true;
    belief.admit(images, own.evidence);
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
    const { context, tracker } = this;
    const { dimensions, learning, motionSettings, sources } = context;
    const blocks = learning.hasLevel ? tracker.blocks.withLevel() : tracker.blocks;
    const levelVariance = calibration?.levelVariance ?? 0;
    const speeds = scale(identity(dimensions), motionSettings.velocitySigma ** 2 + tracker.squaredSpeed);
    const velocity = calibration && { mean: zeros(dimensions), covariance: speeds };
    const situation = { ...tracker.situationOf(tracker.belief.lead), blocks, velocity, levelVariance, isSearch: true };
    const states = starts.map(({ position }) => tracker.stateAt(position));
    const priors = starts.map(({ jump = 0 }, h) => blocks.priorOf(states[h], levelVariance + jump));
    const sites = starts.map(() => tracker.newSites(calibration));
    // A signal that falls steeply is far from linear, and needs each damping twice.
    const dampings = dampingsOf(passes).flatMap((damping) =>
      learning.isRelative || sources > 1 ? [damping, damping] : damping,
    );
    dampings.push(...Array<number>(learning.finePasses).fill(dampings[dampings.length - 1]));
    const fits = yield* update(this.network, {
      phase: 'search',
      priors,
      blocks,
      isFine: learning.finePasses > 0,
      slots: sources > 1 ? sources : MOST_STARTS,
      dampings,
      effort: LONG_SUM_EFFORT,
      addFactor: (h, around, damping, into) => tracker.addFactors(sites[h], around, situation, damping, into),
    });
    return fits.map(({ posterior, heard, suspects, score }, h): Found => {
      const own = calibration?.branch(blocks.at.level ? posterior.mean[blocks.at.level] : 0, starts[h].jump ?? 0);
      for (const [s, channels] of sites[h].entries()) {
        for (const site of channels) {
          site.model = own?.models[s] ?? site.model;
          site.slopes = site.slopes.filter((_, i) => i !== blocks.at.level);
        }
      }
      return {
        state: withPosition(states[h], marginal(posterior, blocks.tracked)),
        fit: blocks.withoutLevel(posterior),
        calibration: own,
        sites: sites[h],
        evidence: score,
        // The prior of a level that lies far out has the odds against a jump in it already.
        handicap: Math.max(
          0,
          starts[h].handicap - (starts[h].jump ? (calibration?.logPrior ?? 0) - (own?.logPrior ?? 0) : 0),
        ),
        heard,
        suspects,
        isStrained: sources === 1 && mahalanobis(priors[h], posterior.mean, blocks.curved) > STRAINED,
      };
    });
  }

  /** Among clutter a rough guess is drawn to false readings, so the sensors add up how well each part of the field fits. */
  private *likeliestCells(): Exchange<Gaussian[]> {
    const { context, network, tracker } = this;
    const { lead } = tracker.belief;
    const cells = cellsOf(context.field);
    const situation = { ...tracker.situationOf(lead), isSearch: true };
    const values = Float64Array.from(cells, (cell) =>
      tracker.sensors.reduce((sum, sensor, s) => sum + sensor.logEvidence(lead.sites[s], cell, situation), 0),
    );
    const scores = yield* network.sum({ phase: 'cells', values }, LONG_SUM_EFFORT);
    const starts: Gaussian[] = [];
    for (const n of [...cells.keys()].sort((a, b) => scores[b] - scores[a])) {
      const isApart =
        starts.length < MOST_STARTS && starts.every((start) => mahalanobis(start, cells[n].mean) > GATE / 2);
      if (isApart) starts.push(cells[n]);
    }
    return starts;
  }

  private *movedSources({ state }: Hypothesis): Exchange<Gaussian[]> {
    const { dimensions, field, sources } = this.context;
    const joint = state.mean.slice(0, dimensions);
    const excesses = this.tracker.sensors.flatMap(({ channels }) =>
      channels.flatMap(({ model, sample }) => {
        if (sample?.step !== this.tracker.step) return [];
        const excess = model.residual(sample.value, model.expected(joint, sample.sensor, 0, sample)) / model.sigmaAt(0);
        // A high power stands in for a maximum, which no sum gives.
        return [[sample.sensor, Math.max(excess, 0) ** 4] as const];
      }),
    );
    const loudest = yield* scatterOf(this.network, excesses, dimensions / sources);
    return loudest ? sourceStarts(joint, loudest.mean, field) : [];
  }
}
