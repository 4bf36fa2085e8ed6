import { withRest } from '../core/math/gaussian.js';
import { block, inverse, trace } from '../core/math/matrix.js';
import { randomStream } from '../core/math/random.js';
import { constantVelocity } from '../core/models/constant-velocity.js';
import { MEASUREMENTS } from '../core/models/table.js';
import { fisherOf, type Observed } from '../results/score/precision.js';
import { regionOf } from '../scenario/plan/region.js';
import { PUSH_VARIANCE } from '../sources/simulation/movers.js';
import type { World } from '../sources/world.js';

/** The bound takes no account of the walls that the target keeps within. Past this share of their span, a filter can. */
const MOST_SHARE = 0.05;
/** How each notice of that starts. */
export const NO_BOUND = 'there is no bound';
const WALLS = 'in a field this small for its noise the walls tell a filter more than the bound allows for';

/** The bound on a mean squared error, or else why there is none. A recording has none, and needs no reason. */
export function boundOf(world: World): { bound: number | null; notice?: string } {
  if (world.scenario.recording) return { bound: null };
  const obstacle = obstacleIn(world);
  const bound = obstacle ? null : boundAlongTrack(world);
  const reason = bound === null || holds(bound, world) ? obstacle : WALLS;
  return { bound, notice: reason && `${NO_BOUND}, since ${reason}` };
}

function obstacleIn({ measurements, scenario: { area, measurement, sources, target } }: World): string | undefined {
  const { model = 'constant-velocity' } = target;
  if (model !== 'constant-velocity') return "it needs Gaussian motion, which only the paper's target has";
  if (area) return "the area's walls tell a filter more than the bound allows for";
  if (measurement.reach) return 'the edge of a reach tells a filter more than the bound allows for';
  if (sources > 1) return 'it is worked out for one target only';
  if (measurements.some(({ additive }) => !additive)) return 'the model does not export expected and covariance';
  if (measurements.some(({ uses }) => uses?.length)) return 'the model uses further components of the state';
  return undefined;
}

/**
 * The posterior Cramér–Rao bound along one true track, with the target's true motion, and every reading known to be true or false: the mean over
 * steps of the least squared error of any estimator.
 */
export function boundAlongTrack(world: World): number {
  const { measurements, briefings } = world;
  const { dimensions, velocitySigma } = briefings[0].shared.motion;
  const noises = measurements.flatMap(({ additive }) => additive ?? []);

  const sigma = Math.sqrt(PUSH_VARIANCE);
  const motion = constantVelocity.create({ dimensions, stepSeconds: 1, sigma, velocitySigma });
  const unused = randomStream();
  let state = withRest(briefings[0].shared.prior, motion.restVariances);
  const usesVelocity = measurements.some((measurement) => measurement.usesVelocity);
  const labels = briefings.map(({ self }) => MEASUREMENTS[self.model]?.label);
  let total = 0;
  for (const { truth = [], velocity, detected, observations } of world.snapshots()) {
    const heard: Observed[] = [];
    for (const [k, { position, readings, references, time }] of observations.entries()) {
      const given = { time, velocity, reference: references?.[0] };
      if (detected?.[k] ?? readings.length > 0)
        heard.push({ noise: noises[k], sensor: position, given, label: labels[k] });
    }
    const fisher = fisherOf(heard, truth, usesVelocity ? velocity : []);
    const information = inverse(motion.predict(state, unused).covariance);
    for (const [i, row] of fisher.entries()) for (const [j, value] of row.entries()) information[i][j] += value;
    state = { mean: state.mean, covariance: inverse(information) };
    total += trace(block(state.covariance, dimensions, dimensions));
  }
  return total / world.steps;
}

function holds(bound: number, { layout }: World): boolean {
  const { low, high } = regionOf(layout.field);
  return Math.sqrt(bound) <= MOST_SHARE * Math.min(high[0] - low[0], high[1] - low[1]);
}
