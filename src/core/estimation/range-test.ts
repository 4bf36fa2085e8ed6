// Tests whether readings that were called amplitudes are ranges. While the exponent is free, those fit a track on the far
// side of the field well enough to win every vote.

import type { Exchange } from '../consensus/exchange.js';
import { addVectors, dot, squaredDistance, trace, type Vector, zeros } from '../math/matrix.js';
import { multilaterate } from '../math/multilateration.js';
import { clamp } from '../math/recent.js';
import type { AllReduce } from './all-reduce.js';
import type { Belief } from './belief.js';
import type { EstimationContext } from './context.js';
import type { Sample } from './factors/sample.js';
import type { Sensors } from './sensors.js';
import { scatterOf } from './starts.js';
import { LONG_SUM_EFFORT } from './update.js';

/** In metres: those in which devices give their ranges. */
const UNITS = [1, 0.01, 0.001];
/** Readings fit as ranges if their residuals add up to less than this share of them. */
const MISFIT_SHARE = 0.1;
/** The ranges' fix is elsewhere if it lies this share of the field from the track. At the centre, both models agree. */
const ELSEWHERE_SHARE = 0.1;
/** With fewer sensors to spare, amplitudes often fit as ranges by chance. */
const LEAST_SPARE = 2;
/** Neither answer gets further ahead than so many trials. */
const MOST_LEAD = 2;
const STEPS_BETWEEN_TRIALS = 32;

export class RangeTest {
  /** The trials that were for ranges, less those that were against. */
  private lead = 0;
  private readonly applies: boolean;

  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly sensors: Sensors,
    private readonly belief: Belief,
  ) {
    const { common, hasClutter, isRelative } = context.learning;
    this.applies = isRelative && !hasClutter && context.sources === 1 && common.some(({ key }) => key === 'exponent');
  }

  get isMet(): boolean {
    return this.lead > 0;
  }

  isDue(isTrackInQuestion: boolean): boolean {
    return this.applies && (isTrackInQuestion || this.sensors.step % STEPS_BETWEEN_TRIALS === 0);
  }

  /** One trial, which takes three sums. */
  *run(): Exchange<void> {
    const { belief, context, network, sensors } = this;
    const { dimensions, learning } = context;
    const scan = { ...sensors.scanFor(belief.lead), isSearch: true };
    const samples = sensors.all.flatMap(
      ({ channels, learned }) => (learned?.isCommon && channels[0].sampleFor(scan)) || [],
    );
    const fixes = yield* this.fixesFrom(samples);
    if (!fixes) return;

    const values = zeros(2 + UNITS.length);
    for (const { sensor, value } of samples) {
      values[0]++;
      values[1] += Math.abs(value);
      for (const [u, metres] of UNITS.entries())
        values[2 + u] += Math.abs(value - Math.sqrt(squaredDistance(fixes[u], sensor)) / metres);
    }
    const summand = { phase: 'ranges', values: Float64Array.from(values), runs: values.map(() => 1) };
    const [heard, size, ...misfits] = yield* network.sum(summand);
    if (heard < dimensions + LEAST_SPARE - 0.5) return;
    const fix = fixes.find((_, u) => misfits[u] < MISFIT_SHARE * size);
    const isElsewhere =
      fix && squaredDistance(fix, belief.lead.state.mean) > (ELSEWHERE_SHARE * learning.fieldMetres) ** 2;
    this.lead = clamp(this.lead + (fix ? Number(isElsewhere) : -1), -MOST_LEAD, MOST_LEAD);
  }

  /** Where the target is if the readings are ranges, in each of the units. */
  private *fixesFrom(samples: readonly Sample[]): Exchange<Vector[] | undefined> {
    const { context, network } = this;
    const { dimensions } = context;
    const layout = yield* scatterOf(
      network,
      samples.map(({ sensor }) => [sensor, 1]),
      dimensions,
    );
    if (!layout) return undefined;

    // The moments of r² and of |p|², which each unit combines in its own way.
    const values = new Float64Array(2 * dimensions + 2);
    for (const { sensor, value } of samples) {
      const place = addVectors(sensor.slice(0, dimensions), layout.mean, -1);
      const terms = [
        ...place.map((p) => p * value * value),
        ...place.map((p) => p * dot(place, place)),
        value * value,
        1,
      ];
      for (const [i, term] of terms.entries()) values[i] += term;
    }
    const sum = yield* network.sum({ phase: 'ranges', values, runs: [dimensions, dimensions, 1] }, LONG_SUM_EFFORT);
    const means = Array.from(sum, (total) => total / Math.max(sum[sum.length - 1], 1));
    const [ofRanges, ofPlaces] = [means.slice(0, dimensions), means.slice(dimensions, 2 * dimensions)];
    return UNITS.map((metres) => {
      const moment = ofRanges.map((each, i) => metres * metres * each - ofPlaces[i]);
      const mean = metres * metres * means[2 * dimensions] - trace(layout.covariance);
      return addVectors(layout.mean, multilaterate(layout.covariance, moment, mean));
    });
  }
}
