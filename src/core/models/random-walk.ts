import { add, identity, scale } from '../math/matrix.js';
import { addNoise } from '../math/points.js';
import type { MotionKind } from './motion.js';

export const randomWalk: MotionKind = {
  defaultSigma: 0.2298,
  create({ dimensions, stepSeconds, sigma }) {
    const stride = sigma * Math.sqrt(stepSeconds);
    const diffusion = scale(identity(dimensions), stride * stride);
    return {
      linear: { velocity: false, sigma },
      restVariances: [],
      stepVariance: stride * stride,
      advance(states, random) {
        addNoise(states, stride, random);
      },
      predict: ({ mean, covariance }) => ({ mean, covariance: add(covariance, diffusion) }),
    };
  },
};
