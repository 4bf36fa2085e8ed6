import { withRest } from '../math/gaussian.js';
import { block, inverse, trace } from '../math/matrix.js';
import { randomStream } from '../math/random.js';
import { constantVelocity } from '../models/constant-velocity.js';
import { MEASUREMENTS } from '../models/table.js';
import { fisherOf, type Observed } from '../score/precision.js';
import { PUSH_VARIANCE, targetArea } from '../world/target.js';
import type { World } from '../world/world.js';

/** The bound takes no account of the walls that the target keeps within. Past this share of their span, a filter can. */
const MOST_SHARE = 0.05;
export const NO_BOUND =
  'there is no bound, since in a field this small for its noise the walls tell a filter more than the bound allows for';

/**
 * The posterior Cramér–Rao bound along one true track, with the target's true motion and every reading: the mean over
 * steps of the least squared error of any estimator. Null for a recording, or a model without additive noise.
 */
export function boundAlongTrack(world: World): number | null {
  const { scenario, measurements, briefings } = world;
  const { dimensions, velocitySigma } = briefings[0].shared.motion;
  const noises = measurements.flatMap(({ additive }) => additive ?? []);
  if (scenario.recording || scenario.sources > 1 || noises.length < measurements.length) return null;

  const sigma = Math.sqrt(PUSH_VARIANCE);
  const motion = constantVelocity.create({ dimensions, stepSeconds: 1, sigma, velocitySigma });
  const unused = randomStream();
  let state = withRest(briefings[0].shared.prior, motion.restVariances);
  const usesVelocity = measurements.some((measurement) => measurement.usesVelocity);
  const labels = briefings.map(({ self }) => MEASUREMENTS[self.model]?.label);
  let total = 0;
  for (const { truth = [], velocity, observations } of world.moments()) {
    const heard: Observed[] = [];
    for (const [k, { position, readings, references, time }] of observations.entries()) {
      const given = { time, velocity, reference: references?.[0] };
      if (readings.length > 0) heard.push({ noise: noises[k], sensor: position, given, label: labels[k] });
    }
    const fisher = fisherOf(heard, truth, usesVelocity ? velocity : []);
    const information = inverse(motion.predict(state, unused).covariance);
    for (const [i, row] of fisher.entries()) for (const [j, value] of row.entries()) information[i][j] += value;
    state = { mean: state.mean, covariance: inverse(information) };
    total += trace(block(state.covariance, dimensions, dimensions));
  }
  return total / world.steps;
}

export function holds(bound: number, { layout }: World): boolean {
  const { low, high } = targetArea(layout.field).region;
  return Math.sqrt(bound) <= MOST_SHARE * Math.min(high[0] - low[0], high[1] - low[1]);
}
