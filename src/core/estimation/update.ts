// The one update: an iterated information filter over a few hypotheses at once. Each pass is one network sum.
// A step, a search and a calibration differ only in their priors and their factors.

import { informationCentre } from '../consensus/centred.js';
import type { Exchange } from '../consensus/exchange.js';
import type { Summand } from '../consensus/summand.js';
import {
  type Gaussian,
  joined,
  mahalanobis,
  marginal,
  pack,
  packedSize,
  tail,
  toGaussian,
  toInformation,
  unpack,
  varianceAlong,
  varianceOver,
} from '../math/gaussian.js';
import { trace, type Vector } from '../math/matrix.js';
import { pooled, pooledCopy } from '../math/pool.js';
import type { AllReduce } from './all-reduce.js';
import type { Factor, Influence, Site, Tally } from './factors/factor.js';
import type { Variables } from './variables.js';

/** An answer has settled once a pass moves it by under this many squared deviations. Chance exceeds that once in 3,000 times. */
const SETTLED = 16;
/** From a rough guess the damping falls by this factor in each of so many passes, which brings it under a twentieth. */
const DAMPING_RATIO = 3;
export const DAMPED_PASSES = 4;
/** Sums that are passed over again and again go for this many times the usual rounds, or with one more copy. */
export const LONG_SUM_EFFORT = 2;
/** No posterior has this many times the variance of its prior, unless its information form is indefinite. */
const MOST_WIDENING = 1e6;

/** In the order in which they are sent. Zeros at the end of a message are left off, so those that hear and are not fresh are counted. */
const TALLIES = ['heard', 'suspects', 'stale', 'score', 'pending'] as const;
export const TALLIES_WITH_POWER = ['heard', 'power', 'powerX', 'powerY', 'misfit', ...TALLIES.slice(1)] as const;
type TallyName = (typeof TALLIES_WITH_POWER)[number];
/** Neighbours in a message share a scale if they are of one kind. The rest are counts. */
const KINDS: Partial<Record<TallyName, string>> = { score: 'score', power: 'power', powerX: 'power', powerY: 'power' };

export interface Problem {
  phase: string;
  /** Those that are added up, if not the usual ones. */
  tallies?: readonly TallyName[];
  /** For each hypothesis, its prior and the factors of the sensors at hand. */
  priors: readonly Gaussian[];
  factors: ReadonlyArray<readonly Factor[]>;
  /** What the priors are over, if they have a place. */
  variables?: Variables;
  /** The most hypotheses that this phase ever has, so that sensors that hold different numbers can still add up. */
  slots: number;
  /** Of the first passes. The rest have none. */
  dampings?: readonly number[];
  /** The sites do not depend on where they are linearised, so no further pass could help. */
  isLinear?: boolean;
  /** The noise is minute beside the model's curvature, so passes go on until the answer moves by under a deviation. */
  isFine?: boolean;
  effort?: number;
}

/** Its `score` is the logarithm of its likelihood and its prior at their peak. With one hypothesis and no damping it is 0. */
export interface Fit extends Tally {
  posterior: Gaussian;
  /** Of the factors at hand, by their sources. */
  influences?: ReadonlyMap<object, Influence>;
}

export const NO_VOTES: Tally = {
  heard: 0,
  fresh: 0,
  suspects: 0,
  score: 0,
  pending: 0,
  power: 0,
  powerX: 0,
  powerY: 0,
  misfit: 0,
};

/** The last so many of the dampings that lead from a rough guess. */
export function dampingsOf(passes: number): number[] {
  return Array.from({ length: passes }, (_, pass) => DAMPING_RATIO ** (passes - DAMPED_PASSES - pass));
}

/** Linearises the factors about the latest answer and adds them up, until that answer has settled. */
export function* update(network: AllReduce, problem: Problem): Exchange<Fit[]> {
  const { priors, variables, isLinear, isFine } = problem;
  const passes = new Passes(network, problem);
  let { dampings = [] } = problem;
  let fits: Fit[] = priors.map((posterior) => ({ posterior, influences: undefined, ...NO_VOTES }));

  if (variables?.isDiffuse(priors[0])) {
    // Nothing can be judged until a first pass has found the diffuse variables. One wild reading may throw that pass far off.
    fits = yield* passes.over(fits, dampings[0] ?? 0);
    if (!network.isAveraged && dampings.length === 0) {
      if (fits[0].fresh < 0.5) return fits;
      if (mahalanobis(priors[0], fits[0].posterior.mean, variables.nonlinear) > SETTLED)
        dampings = dampingsOf(DAMPED_PASSES);
    }
  }
  // Sensors whose sums differ could not agree on another pass.
  if (isLinear || (network.isAveraged && dampings.length === 0)) {
    const last = yield* passes.over(fits, 0);
    return last.map((fit, h) => (variables?.isDiffuse(fit.posterior) ? withNuisancesOf(fits[h], fit, variables) : fit));
  }

  for (let pass = 0; pass <= Math.max(DAMPED_PASSES, dampings.length) + 1; pass++) {
    const earlier = fits;
    fits = yield* passes.over(earlier, dampings[pass] ?? 0);
    if (pass < dampings.length) continue;
    // A sensor that is out of step goes on after the others have settled. It must end with their answer, or it stays so.
    if (pass > 0 && 2 * fits[0].heard <= earlier[0].heard) return earlier;
    const hasSettled = ({ posterior, score }: Fit, h: number): boolean =>
      score === Number.NEGATIVE_INFINITY ||
      mahalanobis(posterior, earlier[h].posterior.mean, variables?.nonlinear) < (isFine ? 1 : SETTLED);
    if (fits.every(hasSettled)) break;
  }
  return fits;
}

/** A wild reading has thrown the first pass so far off that no reading counted. Residuals against that pass still show which it was. */
function withNuisancesOf(first: Fit, fit: Fit, { nonlinear }: Variables): Fit {
  return { ...fit, posterior: joined(marginal(fit.posterior, nonlinear), tail(first.posterior, nonlinear)) };
}

/** How a problem is laid out in a sum: for each hypothesis, a packed information form and then the tallies. */
class Passes {
  private readonly dimensions: number;
  private readonly formSize: number;
  private readonly stride: number;
  private readonly tallies: readonly TallyName[];
  private readonly layout: Pick<Summand, 'shortLengths' | 'runs' | 'centre'>;
  private readonly packedPriors: Float64Array;

  constructor(
    private readonly network: AllReduce,
    private readonly problem: Problem,
  ) {
    const { priors, slots, variables } = problem;
    this.tallies = problem.tallies ?? TALLIES;
    const dimensions = priors[0].mean.length;
    const formSize = packedSize(dimensions);
    const stride = formSize + this.tallies.length;
    const shortLengths = [0];
    for (let sent = 0; sent < this.tallies.length; sent++) shortLengths.push(formSize + sent);
    for (let h = 1; h < slots; h++) shortLengths.push(h * stride);
    // About the prediction, a form's vector is of the size of its matrix. What has no place is near 0 as it is.
    const centre =
      variables && informationCentre(priors[0].mean.slice(0, variables.dimensions), dimensions, slots, stride);
    const tallyRuns = runsOf(this.tallies);
    const runs = priors.flatMap(() => [...(centre ? [formSize] : [dimensions, formSize - dimensions]), ...tallyRuns]);
    [this.dimensions, this.formSize, this.stride, this.layout] = [
      dimensions,
      formSize,
      stride,
      { shortLengths, runs, centre },
    ];
    this.packedPriors = pooled(slots * stride);
    for (const [h, prior] of priors.entries()) this.packedPriors.set(pack(toInformation(prior)), h * stride);
  }

  /** One pass, linearised over the earlier answers. */
  *over(earlier: readonly Fit[], damping: number): Exchange<Fit[]> {
    const { phase, factors, effort } = this.problem;
    const [values, common] = [pooled(this.packedPriors.length), pooledCopy(this.packedPriors)];
    const sites = earlier.map(({ posterior, influences }, h) =>
      factors[h].map((factor) => {
        const site = factor.siteOver(posterior, damping, factor.source && influences?.get(factor.source));
        this.add(site, factor.isCommon ? common : values, h * this.stride);
        return site;
      }),
    );
    const sum = yield* this.network.sum({ phase, values, common, ...this.layout }, effort);
    return earlier.map(({ posterior }, h) => this.fitIn(sum, h, posterior, sites[h]));
  }

  private add(site: Site, into: Float64Array, start: number): void {
    const { equation, information } = site;
    const { priors, dampings } = this.problem;
    if (equation && !information) addEquation(into, equation.slopes, equation.value, equation.weight, start);
    if (information) {
      // A packed form of more variables has a longer vector before the same rows.
      const size = information.vector.length;
      for (const [i, value] of pack(information).entries())
        into[start + (i < size ? i : i + this.dimensions - size)] += value;
    }
    const isCompared = priors.length > 1 || dampings !== undefined;
    const at = start + this.formSize;
    for (let i = 0; i < this.tallies.length; i++) {
      const name = this.tallies[i];
      if (name === 'stale') into[at + i] += (site.heard ?? 0) - (site.fresh ?? 0);
      else if (name !== 'score' || isCompared) into[at + i] += site[name] ?? 0;
    }
  }

  private fitIn(sum: Float64Array, h: number, region: Gaussian, sites: readonly Site[]): Fit {
    const prior = this.problem.priors[h];
    const answer = toGaussian(unpack(sum, this.dimensions, h * this.stride));
    const [heard, power, powerX, powerY, misfit, suspects, stale, score, pending] = TALLIES_WITH_POWER.map((name) =>
      this.tallies.includes(name) ? sum[h * this.stride + this.formSize + this.tallies.indexOf(name)] : 0,
    );
    // A rival that most sensors lack, or whose prior the sum lacks, is left over from a time when they were apart.
    const isStray =
      h > 0 && (2 * heard < sum[this.formSize] || !(trace(answer.covariance) < 2 * trace(prior.covariance)));
    if (isStray) return { posterior: prior, influences: undefined, ...NO_VOTES, score: Number.NEGATIVE_INFINITY };
    // Convex factors take information away. If a sum that is not exact leaves none, its answer could be anywhere.
    const size = this.problem.variables?.nonlinear ?? this.dimensions;
    const isIndefinite = !(varianceOver(answer, size) < MOST_WIDENING * varianceOver(prior, size));
    const posterior = isIndefinite ? prior : answer;

    const influences = new Map<object, Influence>();
    for (const [f, { source }] of this.problem.factors[h].entries()) {
      const { equation } = sites[f];
      if (source && equation)
        influences.set(source, {
          leverage: equation.weight * varianceAlong(equation.slopes, posterior.covariance),
          shift: equation.shift,
        });
    }
    // The sensors scored the place that they linearised about. From there to the peak, the logarithm is a parabola.
    const rise = score && (mahalanobis(posterior, region.mean) - mahalanobis(prior, region.mean)) / 2;
    return {
      posterior,
      influences,
      heard: counted(heard),
      fresh: counted(heard - stale),
      suspects: counted(suspects),
      score: score + rise,
      pending,
      power,
      powerX,
      powerY,
      misfit,
    };
  }
}

function runsOf(tallies: readonly TallyName[]): number[] {
  const runs: number[] = [];
  for (const [i, name] of tallies.entries())
    if (i > 0 && KINDS[name] === KINDS[tallies[i - 1]]) runs[runs.length - 1]++;
    else runs.push(1);
  return runs;
}

/** Counts meet thresholds exactly, so the last digits of a sum must not let sensors decide differently. */
const counted = (sum: number): number => Math.round(1024 * sum) / 1024;

/** Adds to a packed information form the news that slopes · x is `value`, with that weight. */
export function addEquation(into: Float64Array, slopes: Vector, value: number, weight: number, start = 0): void {
  let next = start;
  for (let i = 0; i < slopes.length; i++) into[next++] += weight * slopes[i] * value;
  for (let i = 0; i < slopes.length; i++) for (let j = 0; j <= i; j++) into[next++] += weight * slopes[i] * slopes[j];
}
