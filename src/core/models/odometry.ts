// Motion that the target's own odometry drives. After the position and the velocity, the state has the heading as
// scale × (cos, sin), which keeps a step linear however little is known of either. Then come the errors of the turns.

import { addVectors, apply, identity, type Vector, zeroMatrix } from '../math/matrix.js';
import {
  type LinearMotion,
  type LinearStep,
  linearStep,
  type Motion,
  type MotionSettings,
  predictBy,
} from './motion.js';

/** Before any reading: any heading, a gyro that drifts by half a degree a second, and turns that are a twentieth off. */
const ODOMETRY_VARIANCES = [0.5, 0.5, 0.01 ** 2, 0.05 ** 2];
/** With no odometry, the heading is forgotten in about this time. */
const HEADING_SECONDS = 5;
/** Wheels wear and gyros warm up, but their scale and drift wander only this share as fast as the heading. */
const SLOW_DRIFT_SHARE = 0.03;

/** A motion with a velocity, and the longer state. By itself it predicts as in a gap. */
export function withOdometry(plain: Motion, { dimensions, stepSeconds, sigma }: MotionSettings): Motion {
  const linear = { velocity: true, sigma, odometry: { sigma: 0 } };
  return {
    ...plain,
    linear,
    restVariances: [...plain.restVariances, ...ODOMETRY_VARIANCES],
    predict: (state) => predictBy(stepOf(linear, dimensions, stepSeconds, state.mean), state),
  };
}

/** One step of any built-in motion, linearised about this state. */
export function stepOf(motion: LinearMotion, dimensions: number, dt: number, state: Vector): LinearStep {
  const plain = linearStep(motion, dimensions, dt);
  if (!motion.odometry) return plain;
  const [cos, sin, drift, turnScale] = ODOMETRY_VARIANCES.map((_, i) => 2 * dimensions + i);
  const [transition, noise] = [identity(state.length), zeroMatrix(state.length)];
  for (let i = 0; i < cos; i++) {
    for (let j = 0; j < cos; j++) [transition[i][j], noise[i][j]] = [plain.transition[i][j], plain.noise[i][j]];
  }
  const { sigma, step } = motion.odometry;
  if (!step) {
    const kept = Math.exp(-dt / HEADING_SECONDS);
    for (const i of [cos, sin]) [transition[i][i], noise[i][i]] = [kept, (1 - kept * kept) * ODOMETRY_VARIANCES[0]];
    return { transition, noise };
  }

  // Errors add up as a random walk, alike over each metre driven, radian turned and second passed.
  const { forward, left, turn } = step;
  const variance = sigma * sigma * (Math.hypot(forward, left) + Math.abs(turn) + SLOW_DRIFT_SHARE * dt);
  const moves = [
    [forward, -left],
    [left, forward],
  ];
  for (const [i, [byCos, bySin]] of moves.entries()) {
    const v = dimensions + i;
    [transition[i][v], transition[i][cos], transition[i][sin]] = [0, byCos, bySin];
    [transition[v][v], transition[v][cos], transition[v][sin]] = [0, byCos / dt, bySin / dt];
    [noise[i][i], noise[i][v], noise[v][i]] = [variance, 0, 0];
    noise[v][v] += variance / (dt * dt);
  }

  const angle = turn * (1 + state[turnScale]) + state[drift] * dt;
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  const heading = [c * state[cos] - s * state[sin], s * state[cos] + c * state[sin]];
  const across = [-heading[1], heading[0]];
  [transition[cos][cos], transition[cos][sin], transition[sin][cos], transition[sin][sin]] = [c, -s, s, c];
  const predicted = apply(transition, state);
  for (const i of [0, 1]) {
    [transition[cos + i][drift], transition[cos + i][turnScale]] = [across[i] * dt, across[i] * turn];
    for (const j of [0, 1])
      noise[cos + i][cos + j] = variance * (across[i] * across[j] + Number(i === j) * SLOW_DRIFT_SHARE ** 2);
  }
  noise[drift][drift] = SLOW_DRIFT_SHARE ** 4 * variance;
  return { transition, noise, offset: addVectors(predicted, apply(transition, state), -1) };
}
