import { maximum } from '../consensus/extrema.js';
import { allocatePoints, drawGaussian, equalWeights, type Points } from '../math/points.js';
import { largest, normalise, resample, soften } from '../math/weights.js';
import type { Observation } from '../models/measurement.js';
import { estimateOf } from './collapse.js';
import type { FilterKind } from './filter.js';
import { plain } from './plain.js';

/** Predicted particles for each one kept. */
const OVERSAMPLING = 10;
/** How much less likely a particle is to be drawn outside the box: β. */
const DAMPING = 0.001;
/** With the guards, a box holds every particle with this share of the top weight, after tempering to so many. */
const BOX_SHARE = 1e-4;
const LEAST_IN_BOX = 20;
/** With the guards, no sensor's log-likelihood lies deeper than this on average, so that none decides alone. */
const DEPTH = 10;
/** Stands for the logarithm of zero, which cannot be averaged. */
const IMPOSSIBLE = -1e30;

/** The set-membership filter of Farahmand, Roumeliotis and Giannakis. All sensors hold the same particles. */
export const dpf1: FilterKind = {
  needs: { sums: true, survey: true },
  particleReals: 80,
  create: (given) =>
    plain(given, (context) => {
      const { dimensions, measurement, motion, network, prior, settings } = context;
      const { particles: count, guards } = settings;
      const particles = drawGaussian(prior, count, context.sharedRandom('particles', 0));
      const weights = equalWeights(count);
      const [own, dampings] = allocatePoints(2, count);
      const favoured = allocatePoints(dimensions, count);
      const pool = allocatePoints(prior.mean.length, OVERSAMPLING * count);
      const positions = pool.slice(0, dimensions);
      const [poolLogs, poolWeights] = allocatePoints(2, OVERSAMPLING * count);

      /** The box round the part of the pool that this sensor's own reading favours. */
      function localBox(observation: Observation): Float64Array {
        measurement.addLogLikelihood(poolLogs.fill(0), positions, observation);
        normalise(poolLogs, poolWeights, guards ? LEAST_IN_BOX : 0);
        // Resampling drops the pool's rim even where the reading says nothing, and K such boxes leave too small a core.
        if (guards) return boundingBox(positions, poolWeights, BOX_SHARE * largest(poolWeights));
        return boundingBox(resample(positions, poolWeights, context.random, favoured), equalWeights(count), 0);
      }

      return {
        *step([observation], step) {
          const random = context.sharedRandom('particles', step);
          motion.advance(resample(particles, weights, random, pool), random);
          const box = yield* maximum('box', localBox(observation), network.neighbourhood.diameter);

          for (let j = 0; j < poolLogs.length; j++) poolLogs[j] = inside(box, positions, j) ? 0 : Math.log(DAMPING);
          normalise(poolLogs, poolWeights);
          resample([...pool, poolLogs], poolWeights, random, [...particles, dampings]);

          measurement.addLogLikelihood(own.fill(0), particles.slice(0, dimensions), observation);
          if (guards) soften(own, DEPTH);
          for (let j = 0; j < count; j++) own[j] = Math.max(own[j], IMPOSSIBLE);
          const sum = yield* network.sum({ phase: 'likelihood', values: own });
          // Average consensus leaves sensors a little apart, and they would then resample different particles.
          const agreed = yield* maximum('agreement', sum, network.neighbourhood.diameter);

          for (let j = 0; j < count; j++) agreed[j] -= dampings[j];
          return estimateOf(particles, weights, normalise(agreed, weights), context.warn);
        },
      };
    }),
};

/** For each axis the lower bound and the negated upper bound, so that a maximum intersects boxes. */
function boundingBox(points: Points, weights: Float64Array, leastWeight: number): Float64Array {
  const box = new Float64Array(2 * points.length);
  for (const [i, axis] of points.entries()) {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    for (let j = 0; j < axis.length; j++) {
      if (weights[j] < leastWeight) continue;
      if (axis[j] < low) low = axis[j];
      if (axis[j] > high) high = axis[j];
    }
    box.set([low, -high], 2 * i);
  }
  return box;
}

/** Where the intersection is empty its bounds have crossed, and the gap between them is taken instead. */
function inside(box: Float64Array, points: Points, j: number): boolean {
  for (let i = 0; i < points.length; i++) {
    if ((points[i][j] - box[2 * i]) * (points[i][j] + box[2 * i + 1]) > 0) return false;
  }
  return true;
}
