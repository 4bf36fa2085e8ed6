// Several sources whose signals add up. No grid of points could cover all their positions at once, so each sensor's
// factor is its model's tangent, and the network repeats that sum about each new answer: Gauss–Newton, damped.

import type { Exchange } from '../consensus/exchange.js';
import { addEquation, type Panel } from '../learning/panel.js';
import {
  type Gaussian,
  mahalanobis,
  marginal,
  pack,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
  withPosition,
  withRest,
} from '../math/gaussian.js';
import { addVectors, apply, cholesky, dot, invertLower, type Vector } from '../math/matrix.js';
import type { AdditiveNoise, Measurement, Observation } from '../models/measurement.js';
import { placesIn } from '../models/source-sum.js';
import type { Filter, FilterContext } from './filter.js';

type Heard = ReadonlyArray<readonly [Measurement, Observation]>;

const NUDGE_METRES = 1e-5;
/**
 * In each pass a sensor adds this share of its residual's square to its noise, and as much of the spread of the last
 * answer along its slope. So readings that a tangent cannot yet explain pull little. The last pass adds none.
 */
const FOLLOWING = [0.3, 0.1, 0.02, 0];
const FINDING = [1, 1, 0.6, 0.4, 0.3, 0.2, 0.1, 0.1, 0.05, 0.03, 0.01, 0];
const RETRYING = [0.5, 0.2, 0.05, 0];
/** Passes are added until the answer moves by less than this many squared deviations, up to so many. */
const SETTLED = 9;
const MOST_EXTRA_PASSES = 1;
/** The readings do not fit if their mean squared residual is over this, in variances. No one counts for more than the second. */
const MISFIT = 2.5;
const MOST_SQUARE = 100;
/** Even undamped, a residual with a larger square than this pulls no harder. */
const FAR_SQUARE = 25;
/** A source that is tried at a new place is taken to be this far from it, as a share of the field's deviation. */
const TRIAL_SHARE = 0.3;
/** A source that a search moves further than this has lost its velocity too. */
const MOVED_METRES = 3;

interface Fit extends Gaussian {
  /** The sum of the squared residuals before the last pass, and their number. */
  squares: number;
  count: number;
}

/** A sensor's readings against a guess, as independent residuals of variance 1, each with its slopes. */
function tangents(noise: AdditiveNoise, { readings, position }: Observation, guess: Vector): Array<[number, Vector]> {
  const whiten = invertLower(cholesky(noise.covariance));
  const here = noise.expected(guess, position);
  const slopes = guess.map((value, i) =>
    apply(whiten, noise.difference(noise.expected(guess.with(i, value + NUDGE_METRES), position), here)),
  );
  return readings.flatMap((reading) =>
    apply(whiten, noise.difference(reading, here)).map((residual, r): [number, Vector] => [
      residual,
      slopes.map((slope) => slope[r] / NUDGE_METRES),
    ]),
  );
}

function* pass(
  heard: Heard,
  panel: Panel,
  prior: Gaussian,
  { mean, covariance }: Gaussian,
  damping: number,
): Exchange<Fit> {
  const size = packedSize(mean.length);
  const values = new Float64Array(size + (damping > 0 ? 0 : 2));
  for (const [{ additive }, seen] of heard) {
    for (const [residual, slopes] of additive ? tangents(additive, seen, mean) : []) {
      const variance =
        Math.max(1, (residual * residual) / FAR_SQUARE) +
        damping * (residual * residual + dot(slopes, apply(covariance, slopes)));
      addEquation(values, 0, slopes, residual + dot(slopes, mean), 1 / variance);
      if (damping > 0) continue;
      values[size] += Math.min(residual * residual, MOST_SQUARE);
      values[size + 1]++;
    }
  }
  const sum = yield* panel.sum(
    { phase: damping > 0 ? 'fusion' : 'fusion-last', values, common: pack(toInformation(prior), values.length - size) },
    3,
  );
  return { ...toGaussian(unpack(sum, mean.length)), squares: sum[size] ?? 0, count: sum[size + 1] ?? 0 };
}

function* refine(
  heard: Heard,
  panel: Panel,
  prior: Gaussian,
  start: Gaussian,
  dampings: readonly number[],
): Exchange<Fit> {
  let guess = start;
  for (const damping of dampings.slice(0, -1)) guess = yield* pass(heard, panel, prior, guess, damping);
  for (let extra = 0; ; extra++) {
    const fit = yield* pass(heard, panel, prior, guess, 0);
    if (extra === MOST_EXTRA_PASSES || mahalanobis(fit, guess.mean) < SETTLED) return fit;
    guess = fit;
  }
}

const fits = ({ squares, count }: Fit): boolean => squares <= MISFIT * count;

/** Tries each source in turn where the sensors hear most in excess, until the readings fit. */
function* retry(
  heard: Heard,
  panel: Panel,
  prior: Gaussian,
  fit: Fit,
  { field, sources }: FilterContext,
): Exchange<Fit> {
  const size = fit.mean.length / sources;
  const values = new Float64Array(size + 1);
  for (const [{ additive }, seen] of heard) {
    for (const [residual] of additive ? tangents(additive, seen, fit.mean) : []) {
      // A high power stands in for a maximum, which no sum gives.
      const weight = Math.max(residual, 0) ** 4;
      for (let i = 0; i <= size; i++) values[i] += weight * (i < size ? seen.position[i] : 1);
    }
  }
  const sum = [...(yield* panel.sum({ phase: 'search', values }, 3))];
  if (!(sum[size] > 0)) return fit;
  // Not on the sensor itself, where the model has no slope.
  const reach = TRIAL_SHARE * Math.sqrt(field.covariance[0][0]);
  const loud = sum.slice(0, size).map((value, i) => value / sum[size] + (i === 0 ? 0.3 : 0.2) * reach);
  const cost = (each: Fit): number => each.squares + mahalanobis(prior, each.mean);
  const places = placesIn(fit.mean, sources);
  const order = [...places.keys()].sort(
    (a, b) => mahalanobis(prior, places.with(a, loud).flat()) - mahalanobis(prior, places.with(b, loud).flat()),
  );
  let best = fit;
  for (const source of order) {
    const covariance = fit.covariance.map((row, i) => row.map((_, j) => (i === j ? reach * reach : 0)));
    const tried = yield* refine(heard, panel, prior, { mean: places.with(source, loud).flat(), covariance }, RETRYING);
    if (cost(tried) < cost(best)) best = tried;
    if (fits(best)) break;
  }
  return best;
}

/** From a prior as wide as the field. */
export function* findSources(heard: Heard, panel: Panel, prior: Gaussian, context: FilterContext): Exchange<Gaussian> {
  let fit = yield* refine(heard, panel, prior, prior, FINDING);
  for (let tries = 0; tries < context.sources && !fits(fit); tries++) {
    const before = fit;
    fit = yield* retry(heard, panel, prior, fit, context);
    if (fit === before) break;
  }
  return fit;
}

/** `lean`, for several sources. */
export function leanSources(context: FilterContext): Filter {
  const { dimensions, field, measurement, motion, network, random } = context;
  let state = context.prior;
  let [failures, pausedUntil] = [0, 0];
  return {
    *step(observation, step) {
      const heard: Heard = [[measurement, observation]];
      const predictedState = motion.predict(state, random);
      const predicted = marginal(predictedState, dimensions);
      const fit = yield* refine(heard, network, predicted, predicted, FOLLOWING);
      state = withPosition(predictedState, fit);
      if (fits(fit)) failures = 0;
      if (fits(fit) || step < pausedUntil) return { state };

      // The prediction is in doubt too, so it is only a place to start from.
      const wide = field;
      const again = yield* refine(heard, network, wide, predicted, RETRYING);
      const found = fits(again) ? again : yield* retry(heard, network, wide, again, context);
      pausedUntil = step + 2 ** failures++;
      if (found.squares > fit.squares / 2) return { state };
      context.warn('the readings did not fit, and the sources were searched for');
      const speeds = motion.restVariances;
      const moved = placesIn(addVectors(found.mean, fit.mean, -1), context.sources).map(
        (shift) => dot(shift, shift) > MOVED_METRES ** 2,
      );
      const rest = speeds.map((_, i) =>
        moved[Math.floor((i * context.sources) / dimensions)] ? 0 : state.mean[dimensions + i],
      );
      state = { mean: [...found.mean, ...rest], covariance: withRest(found, speeds).covariance };
      return { state, searched: true };
    },
    restart(found) {
      state = found;
    },
  };
}
