import { maximum } from '../consensus/extrema.js';
import { allocatePoints, drawGaussian, equalWeights, moments, type Points } from '../math/points.js';
import { normalise, resample } from '../math/weights.js';
import type { Observation } from '../models/measurement.js';
import type { FilterKind } from './filter.js';

/** Predicted particles for each one kept. */
const OVERSAMPLING = 10;
/** How much less likely a particle is to be drawn outside the box: β. */
const DAMPING = 0.001;
/** With the guards, weights are tempered until this many particles count. */
const LEAST_IN_BOX = 20;
const LEAST_EFFECTIVE = 5;

/** The set-membership filter of Farahmand, Roumeliotis and Giannakis. All sensors hold the same particles. */
export const dpf1: FilterKind = {
  needs: { sums: true, survey: true },
  rounds: 15,
  create(context) {
    const { dimensions, measurement, motion, network, prior, settings } = context;
    const count = settings.particles;
    const particles = drawGaussian(prior, count, context.sharedRandom('particles', 0));
    const weights = equalWeights(count);
    const favoured = allocatePoints(dimensions, count);
    const dampings = new Float64Array(count);
    const pool = allocatePoints(prior.mean.length, OVERSAMPLING * count);
    const positions = pool.slice(0, dimensions);
    const [poolLogs, poolWeights] = allocatePoints(2, OVERSAMPLING * count);

    /** The box round the part of the pool that this sensor's own reading favours. */
    function localBox(observation: Observation): Float64Array {
      measurement.addLogLikelihood(poolLogs.fill(0), positions, observation);
      normalise(poolLogs, poolWeights, settings.guards ? LEAST_IN_BOX : 0);
      return boundingBox(resample(positions, poolWeights, context.random, favoured));
    }

    return {
      *step(observation, step) {
        const random = context.sharedRandom('particles', step);
        resample(particles, weights, random, pool);
        motion.advance(pool, random);
        const box = yield* maximum('box', localBox(observation), network.diameter);

        for (let j = 0; j < poolLogs.length; j++) poolLogs[j] = inside(box, positions, j) ? 0 : Math.log(DAMPING);
        normalise(poolLogs, poolWeights);
        resample([...pool, poolLogs], poolWeights, random, [...particles, dampings]);

        const own = new Float64Array(count);
        measurement.addLogLikelihood(own, particles.slice(0, dimensions), observation);
        const sum = yield* network.sum({ phase: 'likelihood', values: own.map((log) => Math.max(log, -1e30)) });
        // Average consensus leaves sensors a little apart, and they would then resample different particles.
        const logWeights = yield* maximum('agreement', sum, network.diameter);

        for (let j = 0; j < count; j++) logWeights[j] -= dampings[j];
        const effectiveParticles = normalise(logWeights, weights);
        if (effectiveParticles < LEAST_EFFECTIVE) {
          context.warn('the weights collapsed');
          if (settings.guards) normalise(logWeights, weights, LEAST_EFFECTIVE);
        }
        return { state: moments(particles, weights), effectiveParticles };
      },
    };
  },
};

/** For each axis the lower bound and the negated upper bound, so that a maximum intersects boxes. */
function boundingBox(points: Points): Float64Array {
  const box = new Float64Array(2 * points.length).fill(Number.POSITIVE_INFINITY);
  for (const [i, axis] of points.entries()) {
    for (let j = 0; j < axis.length; j++) {
      box[2 * i] = Math.min(box[2 * i], axis[j]);
      box[2 * i + 1] = Math.min(box[2 * i + 1], -axis[j]);
    }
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
