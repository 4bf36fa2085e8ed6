// Finds the target, and the common parameters with it, from one reading of each sensor, of which some may be wrong.

import type { Exchange } from '../consensus/exchange.js';
import {
  addInformation,
  type Gaussian,
  joined,
  mahalanobis,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
} from '../math/gaussian.js';
import { addVectors, apply, cholesky, dot, scale, trace, type Vector } from '../math/matrix.js';
import { distanceOutside, type Polygon } from '../math/polygon.js';
import { randomStream } from '../math/random.js';
import { quantile } from '../math/recent.js';
import { densityOf } from '../models/scalar-measurement.js';
import { varianceAlong } from './calibration.js';
import type { Learner } from './learner.js';
import { addEquation, type Panel } from './panel.js';

/** The first guess. A guess in the line or plane of all sensors could never leave it, and most targets are below them. */
const OFF_CENTRE = [0.1, 0.2, -0.5];
/** Where further guesses start if the region's middle does not do, in its deviations: on a ring round it. */
const GUESSES = 16;
const STARTS = Array.from({ length: GUESSES }, (_, i) => [
  Math.cos((2 * Math.PI * i) / GUESSES),
  Math.sin((2 * Math.PI * i) / GUESSES),
  (-1) ** i,
]);
/** Each of those is first fitted without this share of the sensors, so that some are fitted without the wrong ones. */
const ABSTAINING_SHARE = 0.3;
/** A reading this many squared deviations off does not fit a guess. */
const MISFIT = 12;
/** In each pass a guess is taken to be this far off, as a share of the region's deviation, so early passes forgive much. */
const BLURS = [0.5, 0.25, 0.1, 0.04, 0.015, 0];
/** The first passes only keep a guess from leaping, and the region's own pull comes in with these last ones. */
const PULLED_PASSES = 2;
/** A search expects this share of the sensors to be wrong. */
const WRONG_SHARE = 0.15;
/** A later guess must be this much more likely, as a logarithm, so that all sensors choose alike among near ties. */
const MARGIN = 0.25;
/** The track that the filter has is kept unless another is this much more likely. */
const LOYALTY = 3;
/** What is found within this many squared deviations of the track is that track. */
const SAME_PLACE = 9;
/** Sensors that take turns lend their reading to a search for this many steps. */
const HELD_STEPS = 8;
/** A faint reading has no useful logarithm. */
const CLEAR_SIGMAS = 3;
export const SEARCH_EFFORT = 3;
/** Its sums are long, and need only tell good guesses from bad. */
const LOCATE_EFFORT = 2;

export interface Quest {
  /** Where the target may be, and what is known of the common parameters. */
  region: Gaussian;
  common: Gaussian;
  area?: Polygon;
  /** The track so far, which is the first guess. */
  incumbent?: { position: Vector; common: Vector };
  step: number;
  /** How far the target may move in a step. */
  strideMetres: number;
}

export interface Location {
  /** The position, and then the common parameters. */
  found: Gaussian;
  isIncumbent: boolean;
}

interface Guess extends Gaussian {
  score: number;
  misfits: number;
}

/** Starts from the track and the region's middle, and from all sides only if some reading fits neither. */
export function* locate(learners: readonly Learner[], panel: Panel, quest: Quest): Exchange<Location> {
  const { region, common, incumbent } = quest;
  const root = cholesky(region.covariance);
  const startAt = (start: Vector): Vector => [...addVectors(region.mean, apply(root, start)), ...common.mean];
  const witnesses = learners.filter(({ latest }) => latest && quest.step - latest.step < HELD_STEPS);
  const held = incumbent && [...incumbent.position, ...incumbent.common];
  const first = yield* refine(witnesses, panel, quest, [startAt(OFF_CENTRE)], held);
  const bestOf = (guesses: Guess[]): Guess => guesses.reduce((a, b) => (b.score > a.score + MARGIN ? b : a));
  let found = bestOf(first);
  if (found.misfits > 0.5) {
    const starts = STARTS.map(startAt);
    found = bestOf([found, ...(yield* refine(witnesses, panel, quest, starts))]);
  }
  return { found, isIncumbent: held !== undefined && mahalanobis(found, held) < SAME_PLACE };
}

/** Robust Gauss–Newton from several guesses at once. Each pass is one sum. */
function* refine(
  witnesses: readonly Learner[],
  panel: Panel,
  quest: Quest,
  starts: Vector[],
  held?: Vector,
): Exchange<Guess[]> {
  const { region, common } = quest;
  const dimensions = region.mean.length;
  const prior = joined(region, common);
  const size = packedSize(prior.mean.length);
  const reach = Math.sqrt(trace(region.covariance));
  let guesses = (held ? [held, ...starts] : starts).map((mean): Guess => ({ ...prior, mean, score: 0, misfits: 0 }));
  for (const [pass, blur] of BLURS.entries()) {
    // Only the last pass is scored.
    const stride = pass < BLURS.length - 1 ? size : size + 2;
    const values = new Float64Array(guesses.length * stride);
    for (const [g, guess] of guesses.entries()) {
      // The track is where it is, and blurring would only let wrong sensors drag it away.
      const metres = held && g === 0 ? 0 : blur * reach;
      const into = values.subarray(g * stride, (g + 1) * stride);
      const samples = starts.length > 1 && pass < BLURS.length - PULLED_PASSES;
      for (const learner of witnesses) {
        const abstains =
          samples && randomStream('search', quest.step, g, learner.pupil.index).uniform() < ABSTAINING_SHARE;
        if (!abstains) testify(learner, guess, metres, quest, into);
      }
    }
    const sum = yield* panel.sum({ phase: 'search', values }, LOCATE_EFFORT);
    guesses = guesses.map(({ mean }, g) => {
      const leash = { mean: mean.slice(0, dimensions), covariance: scale(region.covariance, 4) };
      const pull = pass < BLURS.length - PULLED_PASSES ? joined(leash, common) : prior;
      const [fit = 0, misfits = 0] = sum.subarray(g * stride + size, (g + 1) * stride);
      const score = fit - penalty(prior, mean, quest) + (held && g === 0 ? LOYALTY : 0);
      return {
        ...toGaussian(addInformation(toInformation(pull), unpack(sum, mean.length, g * stride))),
        score,
        misfits,
      };
    });
  }
  return guesses;
}

function penalty(prior: Gaussian, guess: Vector, { area, region }: Quest): number {
  // A wall's place is known to about a hundredth of the region.
  const outside = area ? (100 * distanceOutside(area, guess)) ** 2 / trace(region.covariance) : 0;
  return (mahalanobis(prior, guess) + outside) / 2;
}

/** Adds one sensor's equation about a guess. If there is room, its log-likelihood and its misfit follow. */
function testify(learner: Learner, guess: Gaussian, blurMetres: number, quest: Quest, into: Float64Array): void {
  const { latest, noise, offset, model } = learner;
  if (!latest) return;
  const dimensions = quest.region.mean.length;
  const calibration = learner.calibrationAt(guess.mean.slice(dimensions));
  const { value, slope, common, own } = calibration.tangentAt(guess.mean.slice(0, dimensions), latest.position);
  const reading = quantile(latest.values, 0.5);
  // A signal that falls over orders of magnitude is far nearer to linear in its logarithm.
  const asLogarithm = model.unknowns[0].relative && reading > CLEAR_SIGMAS * noise.sigma && value > 0;
  const ratio = asLogarithm ? reading / value : 1;
  const residual = asLogarithm ? reading * Math.log(ratio) : calibration.measurement.residual(reading, value);
  const slopes = [...slope, ...common].map((entry) => entry * ratio);

  // Within its own step a reading is typically 0.3 strides from the middle.
  const metres = blurMetres ** 2 + (quest.strideMetres * (quest.step - latest.step + 0.3)) ** 2;
  const variance = noise.sigma ** 2 + ratio ** 2 * (own * own * offset.variance + dot(slope, slope) * metres);
  const unsure = blurMetres > 0 ? varianceAlong(slopes.slice(dimensions), guess.covariance, dimensions) : 0;
  const far = (residual * residual) / (variance + unsure);
  // Cauchy's weights while the guess is rough, and at the end ones that drop a wrong sensor altogether.
  const trust = blurMetres > 0 ? 1 / (1 + far) : 1 / (1 + (far / 9) ** 2);
  addEquation(into, 0, slopes, residual + dot(slopes, guess.mean), trust / variance);
  const size = packedSize(slopes.length);
  if (into.length === size) return;
  into[size] += Math.log(densityOf(residual, Math.sqrt(variance), WRONG_SHARE));
  into[size + 1] += Number(far > MISFIT);
}
