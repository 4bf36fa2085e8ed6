import { addVectors, apply, cholesky, invertLower, zeros } from '../math/matrix.js';
import { allocatePoints, drawGaussian, equalWeights, moments, transformPoints } from '../math/points.js';
import type { Random } from '../math/random.js';
import { normalise, resample } from '../math/weights.js';
import { estimateOf } from './collapse.js';
import type { Cloud } from './draws.js';
import type { FilterKind } from './filter.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';
import { plain } from './plain.js';

/** With the guards, no sensor's log-likelihood lies deeper than this on average, so that none decides alone. */
const DEPTH = 2;

/** Likelihood consensus with no proposal adaptation: particles are drawn from the motion model. */
export const lcDpfNa: FilterKind = {
  needs: { sums: true },
  fits: true,
  particleReals: 14,
  create: (given) =>
    plain(given, (context) => {
      const { dimensions, motion, prior, settings } = context;
      const { particles: count, guards } = settings;
      const likelihood = new LikelihoodConsensus(context, guards ? DEPTH : undefined);
      // Nothing else keeps the sensors' clouds together, and each fit holds only on its own.
      const streamFor = (step: number): Random => (guards ? context.sharedRandom('particles', step) : context.random);
      let particles = drawGaussian(prior, count, streamFor(0));
      let spare = allocatePoints(prior.mean.length, count);
      const weights = equalWeights(count);
      const white = allocatePoints(dimensions, count);

      function cloudOfParticles(): Cloud {
        const points = particles.slice(0, dimensions);
        const { mean, covariance } = moments(points);
        const map = cholesky(covariance);
        const unmap = invertLower(map);
        transformPoints(points, unmap, addVectors(zeros(dimensions), apply(unmap, mean), -1), white);
        return { points, white, mean, map, unmap, steady: false };
      }

      return {
        *step([observation], step) {
          const random = streamFor(step);
          [particles, spare] = [resample(particles, weights, random, spare), particles];
          motion.advance(particles, random);
          const joint = yield* likelihood.jointAt(cloudOfParticles(), observation);
          return estimateOf(particles, weights, normalise(joint, weights), context.warn);
        },
      };
    }),
};
