import type { Gaussian } from '../math/gaussian.js';
import { addVectors, apply, cholesky, invertLower, zeros } from '../math/matrix.js';
import { allocatePoints, drawGaussian, equalWeights, moments, transformPoints } from '../math/points.js';
import { normalise, resample } from '../math/weights.js';
import type { Cloud } from './draws.js';
import type { FilterKind } from './filter.js';
import { LikelihoodConsensus } from './likelihood-consensus.js';

const LEAST_EFFECTIVE = 10;
const SHARED = 1;

/** Likelihood consensus with no proposal adaptation: particles are drawn from the motion model. */
export const lcDpfNa: FilterKind = {
  needs: { sums: true },
  rounds: 15,
  fits: true,
  create(context) {
    const { dimensions, motion, prior, settings } = context;
    const count = settings.particles;
    const likelihood = new LikelihoodConsensus(context);
    const streamFor = (step: number) =>
      settings.guards && SHARED ? context.sharedRandom('particles', step) : context.random;
    let particles = drawGaussian(prior, count, streamFor(0));
    let spare = allocatePoints(prior.mean.length, count);
    const weights = equalWeights(count);
    const uniform = equalWeights(count);
    const white = allocatePoints(dimensions, count);

    function cloudOfParticles(): Cloud {
      const points = particles.slice(0, dimensions);
      const { mean, covariance }: Gaussian = moments(points, uniform);
      const map = cholesky(covariance);
      const unmap = invertLower(map);
      transformPoints(points, unmap, addVectors(zeros(dimensions), apply(unmap, mean), -1), white);
      return { points, white, mean, map, unmap, steady: false };
    }

    return {
      *step(observation, step) {
        const random = streamFor(step);
        [particles, spare] = [resample(particles, weights, random, spare), particles];
        motion.advance(particles, random);
        const joint = yield* likelihood.jointAt(cloudOfParticles(), observation);
        const effectiveParticles = normalise(joint, weights);
        if (effectiveParticles < LEAST_EFFECTIVE) {
          context.warn('the weights collapsed');
          if (settings.guards) normalise(joint, weights, LEAST_EFFECTIVE);
        }
        return { state: moments(particles, weights), effectiveParticles };
      },
    };
  },
};
