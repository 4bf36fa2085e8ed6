// Tests whether two range sensors have each other's position. Among few, such a pair can fit a wrong place together
// with most of the rest, and no vote shows that. Each pair is one hypothesis of a sequential probability ratio test.

import type { Exchange } from '../consensus/exchange.js';
import { type Gaussian, mahalanobis, marginal } from '../math/gaussian.js';
import { addVectors, dot, multiply, scale, transpose, type Vector, zeros } from '../math/matrix.js';
import { multilaterate } from '../math/multilateration.js';
import { MEASUREMENTS } from '../models/table.js';
import type { AllReduce } from './all-reduce.js';
import { type Belief, DECISIVE } from './belief.js';
import type { Calibration } from './calibration/calibration.js';
import { History } from './channel.js';
import type { EstimationContext } from './context.js';
import type { Factor, Scan } from './factors/factor.js';
import { noveltyOf } from './novelty.js';
import type { Sensor } from './sensor.js';
import type { Sensors } from './sensors.js';
import { type Fit, LONG_SUM_EFFORT, update } from './update.js';
import { Variables } from './variables.js';

/** With fewer sensors to spare, some swap fits by chance. With more, the others outvote the pair. */
const SPARE = { least: 3, most: 4 };
/** A pair is ruled out for good at the lower log odds. The upper bound lets a pair that was believed be ruled out too. */
const LOG_ODDS = { least: -5, most: 18 };
/** Where sums are not exact, sensors cannot agree that all pairs are ruled out. So they go on, but later only seldom. */
const STEPS_BETWEEN_TRIALS = { usual: 32, seldom: 512 };
/** In one place this share of a trial's error is that of the last. The learned share will not do, since a wrong track raises it. */
const REPEATED_SHARE = 0.25;
/** A fit starts with this share of the field's variance. */
const START_SHARE = 0.05;
/** In squared deviations: a track this far from a swap's fit is elsewhere. A wrong track may cross the right one, so that holds for some trials. */
const ELSEWHERE = 9;
const TRIALS_ELSEWHERE = 3;

/** Two sensors' indices. */
export type Pair = readonly [number, number];

interface Swap {
  pair: Pair;
  /** Against the positions as they were given. */
  logOdds: number;
  /** Its log odds before the latest place, and the sum of the trials' gains there. */
  earlier: number;
  gains: number;
  trialsSinceElsewhere: number;
}

/** Each sensor's position by its index, or nothing for one that has no range. */
type Placement = ReadonlyArray<Vector | undefined>;

export class SwapTest {
  private swaps: Swap[] = [];
  /** Where the track was when it last reached a new place, and the trials that have been held there. */
  private place: Vector | undefined;
  private trialsHere = 0;

  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly sensors: Sensors,
    private readonly belief: Belief,
  ) {
    const { fixes, isPlain, hasClutter, model, nuisances, sensors: count, uses } = context.learning;
    const isOfRanges = MEASUREMENTS[model]?.isRange && !hasClutter && nuisances.length + uses.length === 0;
    if (isPlain || !isOfRanges || count < fixes + SPARE.least || count > fixes + SPARE.most) return;
    for (let b = 1; b < count; b++)
      for (let a = 0; a < b; a++)
        this.swaps.push({ pair: [a, b], logOdds: 0, earlier: 0, gains: 0, trialsSinceElsewhere: Infinity });
  }

  /** One of the likeliest pairs fits better the other way round, and the target would then not be where the track has it. */
  get isMet(): boolean {
    return this.likeliest.some((each) => each.logOdds > DECISIVE && each.trialsSinceElsewhere < TRIALS_ELSEWHERE);
  }

  get suspects(): Pair[] {
    return this.likeliest.map(({ pair }) => pair);
  }

  /** A layout that is nearly symmetric leaves two. */
  private get likeliest(): Swap[] {
    const { bestLogOdds } = this;
    return this.swaps.filter(({ logOdds }) => logOdds > bestLogOdds - DECISIVE);
  }

  private get bestLogOdds(): number {
    return Math.max(...this.swaps.map(({ logOdds }) => logOdds));
  }

  isDue(isTrackInQuestion: boolean): boolean {
    const { usual, seldom } = STEPS_BETWEEN_TRIALS;
    const { step } = this.sensors;
    const between = this.network.isExact || step < seldom ? usual : seldom;
    return this.swaps.length > 0 && (isTrackInQuestion || step % between === 0);
  }

  /** One trial. What was learned along the track may be wrong with it, so every fit has a `blank` calibration. */
  *run(blank: Calibration): Exchange<void> {
    const { belief, context, network } = this;
    const scan = this.scanWith(blank);
    const given = yield* this.givenPlacement(scan);
    if (given.filter(Boolean).length < context.dimensions + SPARE.least) return;
    const placements = [given, ...this.swaps.map(({ pair }) => swapped(given, pair))];
    const track = belief.positionOf(belief.lead);
    const starts = [track.mean, ...(yield* this.roughFixes(placements, scan))];
    // The track may have found that all ranges are long by the same amount. That is rare, but must not pass for a swap.
    const jump = (context.learning.level?.jump ?? 0) ** 2;
    const covariance = scale(context.field.covariance, START_SHARE);
    const [fromTrack, fromFix, ...fits] = yield* update(network, {
      phase: 'swap',
      tallies: ['heard', 'suspects', 'score'],
      variables: scan.variables,
      priors: starts.map((mean, h) =>
        scan.variables.priorOf({ mean, covariance }, blank.levelVariance + (h === 0 ? jump : 0)),
      ),
      factors: [given, ...placements].map((placement) => this.factorsAt(placement, blank, scan)),
      slots: starts.length,
      // The starts are near enough to need none. This still asks for a second pass, which can tell outliers.
      dampings: [0],
      effort: LONG_SUM_EFFORT,
    });
    const givenScore = Math.max(fromTrack.score - DECISIVE, fromFix.score);
    const repetition = this.repetitionAt(track.mean);
    for (const [h, swap] of this.swaps.entries()) weigh(swap, fits[h], givenScore, track, repetition);
    const excess = Math.max(this.bestLogOdds - LOG_ODDS.most, 0);
    for (const swap of this.swaps) [swap.logOdds, swap.earlier] = [swap.logOdds - excess, swap.earlier - excess];
    if (network.isExact) this.swaps = this.swaps.filter(({ logOdds }) => logOdds > LOG_ODDS.least);
  }

  /** Counts a trial. So many of those in one place are worth one, since part of their errors repeats. */
  private repetitionAt(position: Vector): number {
    if (noveltyOf(position, this.place, this.context.learning.fieldMetres) === 1) {
      [this.place, this.trialsHere] = [position, 0];
      for (const swap of this.swaps) [swap.earlier, swap.gains] = [swap.logOdds, 0];
    }
    return 1 + REPEATED_SHARE * this.trialsHere++;
  }

  private scanWith({ levelVariance }: Calibration): Scan {
    const { dimensions, learning } = this.context;
    const variables = new Variables(dimensions, learning, learning.level !== undefined);
    return { ...this.sensors.scanFor(this.belief.lead), variables, levelVariance, isSearch: true };
  }

  /** Each sensor adds a 1 and its position, in a part of the sum that is its own. */
  private *givenPlacement(scan: Scan): Exchange<Placement> {
    const { all } = this.sensors;
    const stride = 1 + all[0].observation.position.length;
    const values = new Float64Array(this.context.learning.sensors * stride);
    for (const sensor of all)
      if (rangeOf(sensor, scan) !== undefined) values.set([1, ...sensor.observation.position], sensor.index * stride);
    const sum = yield* this.network.sum({ phase: 'swap', values }, LONG_SUM_EFFORT);
    return Array.from({ length: this.context.learning.sensors }, (_, k) => {
      const [weight, ...position] = sum.subarray(k * stride, (k + 1) * stride);
      return weight > 0.5 ? position.map((metres) => metres / weight) : undefined;
    });
  }

  /** A damped fit from the field's centre misses a target that is far out, so each starts from a closed form. */
  private *roughFixes(placements: readonly Placement[], scan: Scan): Exchange<Vector[]> {
    const { dimensions } = this.context;
    const places = placements[0].flatMap((place) => (place ? [place.slice(0, dimensions)] : []));
    const centroid = places.reduce((sum, place) => addVectors(sum, place, 1 / places.length), zeros(dimensions));
    const centred = (place: Vector): Vector => centroid.map((middle, i) => place[i] - middle);
    // The mean of y is the same for every placement, and follows their moments.
    const values = new Float64Array(placements.length * dimensions + 1);
    for (const sensor of this.sensors.all)
      for (const [h, { [sensor.index]: place }] of placements.entries()) {
        if (!place) continue;
        const p = centred(place);
        const y = ((rangeOf(sensor, scan) ?? 0) ** 2 - dot(p, p)) / places.length;
        for (let i = 0; i < dimensions; i++) values[h * dimensions + i] += p[i] * y;
        if (h === 0) values[values.length - 1] += y;
      }
    const sum = yield* this.network.sum({ phase: 'swap', values, runs: [values.length - 1] }, LONG_SUM_EFFORT);
    const around = places.map(centred);
    const scatter = scale(multiply(transpose(around), around), 1 / places.length);
    return placements.map((_, h) => {
      const moment = [...sum.subarray(h * dimensions, (h + 1) * dimensions)];
      return addVectors(centroid, multilaterate(scatter, moment, sum[sum.length - 1]));
    });
  }

  private factorsAt(placement: Placement, blank: Calibration, scan: Scan): Factor[] {
    return this.sensors.all.flatMap(({ channels, index }, s) =>
      channels.flatMap((channel) => {
        const sample = channel.sampleFor(scan);
        if (!sample) return [];
        const moved = { ...sample, sensor: placement[index] ?? sample.sensor };
        return channel.factorOf(moved, blank.models[s] ?? channel.model, new History(), scan);
      }),
    );
  }
}

function rangeOf({ channels: [first] }: Sensor, scan: Scan): number | undefined {
  return first?.model.isRange ? first.sampleFor(scan)?.value : undefined;
}

/** A pair of which one has no range stays as it is, and so gains no evidence. */
function swapped(given: Placement, [a, b]: Pair): Placement {
  return given[a] && given[b] ? given.with(a, given[b]).with(b, given[a]) : given;
}

function weigh(
  swap: Swap,
  { posterior, score, suspects }: Fit,
  givenScore: number,
  track: Gaussian,
  repetition: number,
): void {
  // Where nothing fits, some swap is bound to fit less badly, which is no evidence for it.
  const gain = Math.min(score - givenScore, suspects < 1 ? Infinity : -1);
  if (!Number.isFinite(gain) || swap.logOdds <= LOG_ODDS.least) return;
  swap.gains += gain;
  swap.logOdds = swap.earlier + swap.gains / repetition;
  const fit = marginal(posterior, track.mean.length);
  const isElsewhere = Math.max(mahalanobis(fit, track.mean), mahalanobis(track, fit.mean)) > ELSEWHERE;
  swap.trialsSinceElsewhere = isElsewhere ? 0 : swap.trialsSinceElsewhere + 1;
}
