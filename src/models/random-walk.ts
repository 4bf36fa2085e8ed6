import { add, identity, scale } from '../math/matrix.js';
import type { MotionKind } from './motion.js';

export const randomWalk: MotionKind = {
  defaultSigma: 0.2298,
  create({ dimensions, stepSeconds, sigma }) {
    const stride = sigma * Math.sqrt(stepSeconds);
    const diffusion = scale(identity(dimensions), stride * stride);
    return {
      restVariances: [],
      diffusion,
      advance(states, random) {
        for (const axis of states) for (let j = 0; j < axis.length; j++) axis[j] += stride * random.normal();
      },
      predict: ({ mean, covariance }) => ({ mean, covariance: add(covariance, diffusion) }),
    };
  },
};
