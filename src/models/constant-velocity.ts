import { add, apply, identity, sandwich, scale, zeroMatrix } from '../math/matrix.js';
import type { MotionKind } from './motion.js';

/** The state is the position and then the velocity. A random acceleration holds for the length of each step. */
export const constantVelocity: MotionKind = {
  defaultSigma: 0.1,
  create({ dimensions, stepSeconds: dt, sigma, velocitySigma }) {
    const transition = identity(2 * dimensions); // the paper's G
    const push = zeroMatrix(2 * dimensions, dimensions); // the paper's W
    for (let i = 0; i < dimensions; i++) {
      transition[i][dimensions + i] = dt;
      push[i][i] = (dt * dt) / 2;
      push[dimensions + i][i] = dt;
    }
    const noise = sandwich(push, scale(identity(dimensions), sigma * sigma));
    return {
      restVariances: new Array<number>(dimensions).fill(velocitySigma * velocitySigma),
      advance(states, random) {
        for (let i = 0; i < dimensions; i++) {
          const position = states[i];
          const velocity = states[dimensions + i];
          for (let j = 0; j < position.length; j++) {
            const change = sigma * dt * random.normal();
            position[j] += dt * (velocity[j] + change / 2);
            velocity[j] += change;
          }
        }
      },
      predict: ({ mean, covariance }) => ({
        mean: apply(transition, mean),
        covariance: add(sandwich(transition, covariance), noise),
      }),
    };
  },
};
