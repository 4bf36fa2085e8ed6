import { withRest } from '../math/gaussian.js';
import {
  addVectors,
  block,
  identity,
  inverse,
  type Matrix,
  sandwich,
  scale,
  trace,
  type Vector,
} from '../math/matrix.js';
import { randomStream } from '../math/random.js';
import { constantVelocity } from '../models/constant-velocity.js';
import type { AdditiveNoise } from '../models/measurement.js';
import { PUSH_VARIANCE } from '../world/target.js';
import type { World } from '../world/world.js';

const NUDGE_METRES = 1e-5;

/**
 * The posterior Cramér–Rao bound along one true track, with the target's true motion and every reading: the mean over
 * steps of the least squared error of any estimator. Null for a recording, or a model without additive noise.
 */
export function boundAlongTrack(world: World): number | null {
  const { scenario, measurements, briefings } = world;
  const { dimensions, prior } = scenario;
  const noises = measurements.flatMap(({ additive }) => additive ?? []);
  if (scenario.recording || noises.length < measurements.length) return null;

  const sigma = Math.sqrt(PUSH_VARIANCE);
  const motion = constantVelocity.create({ dimensions, stepSeconds: 1, sigma, velocitySigma: prior.velocitySigma });
  const precisions = noises.map(({ covariance }) => inverse(covariance));
  const unused = randomStream();
  let state = withRest(briefings[0].shared.prior, motion.restVariances);
  let total = 0;
  for (const { truth = [], observations } of world.moments()) {
    const information = inverse(motion.predict(state, unused).covariance);
    for (const [k, noise] of noises.entries()) {
      const fisher = sandwich(gradient(noise, truth, observations[k].position), precisions[k]);
      for (let i = 0; i < dimensions; i++) for (let j = 0; j < dimensions; j++) information[i][j] += fisher[i][j];
    }
    state = { mean: state.mean, covariance: inverse(information) };
    total += trace(block(state.covariance, dimensions, dimensions));
  }
  return total / world.steps;
}

/** One row for each axis of the position. */
function gradient(noise: AdditiveNoise, target: Vector, sensor: Vector): Matrix {
  const here = noise.expected(target, sensor);
  const changes = identity(target.length).map((axis) =>
    noise.difference(noise.expected(addVectors(target, axis, NUDGE_METRES), sensor), here),
  );
  return scale(changes, 1 / NUDGE_METRES);
}
