import { linearStep, type MotionKind, predictBy } from './motion.js';

/** The state is the position and then the velocity. A random acceleration holds for the length of each step. */
export const constantVelocity: MotionKind = {
  defaultSigma: 0.1,
  create({ dimensions, stepSeconds: dt, sigma, velocitySigma }) {
    const linear = { velocity: true, sigma };
    const step = linearStep(linear, dimensions, dt);
    return {
      linear,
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
      predict: (state) => predictBy(step, state),
    };
  },
};
