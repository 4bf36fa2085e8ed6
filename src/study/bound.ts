import { type Gaussian, varianceOver, withRest } from '../core/math/gaussian.js';
import { inverse } from '../core/math/matrix.js';
import { randomStream } from '../core/math/random.js';
import { constantVelocity } from '../core/models/constant-velocity.js';
import type { Motion } from '../core/models/motion.js';
import { MEASUREMENTS } from '../core/models/table.js';
import { fisherOf, type Observed } from '../results/score/precision.js';
import { regionOf } from '../scenario/plan/region.js';
import { PUSH_VARIANCE } from '../sources/simulation/movers.js';
import type { Snapshot } from '../sources/snapshot.js';
import type { World } from '../sources/world.js';

/** The bound takes no account of the walls that the target keeps within. Past this share of their span, a filter can. */
const MOST_SHARE = 0.05;
/** How each notice of that starts. */
export const NO_BOUND = 'there is no bound';
const UNUSED = randomStream();
const WALLS = 'in a field this small for its noise the walls tell a filter more than the bound allows for';

/** The posterior Cramér–Rao bound along one true track, with the target's true motion, and every reading known to be true or false. */
export class Bound {
  private readonly obstacle: string | undefined;
  private readonly motion: Motion;
  private state: Gaussian;
  private total = 0;
  private steps = 0;

  constructor(private readonly world: World) {
    const { motion, prior } = world.briefings[0].shared;
    this.obstacle = obstacleIn(world);
    this.motion = constantVelocity.create({ ...motion, stepSeconds: 1, sigma: Math.sqrt(PUSH_VARIANCE) });
    this.state = withRest(prior, this.motion.restVariances);
  }

  add({ truth = [], velocity = [], detected, observations }: Snapshot): void {
    const { briefings, measurements, scenario } = this.world;
    if (this.obstacle || scenario.recording) return;
    const heard: Observed[] = [];
    for (const [k, { position, readings, references, time }] of observations.entries()) {
      const noise = measurements[k].additive;
      const given = { time, velocity, reference: references?.[0] };
      if (noise && (detected?.[k] ?? readings.length > 0))
        heard.push({ noise, sensor: position, given, label: MEASUREMENTS[briefings[k].self.model]?.label });
    }
    const fisher = fisherOf(heard, truth, measurements.some(({ usesVelocity }) => usesVelocity) ? velocity : []);
    const information = inverse(this.motion.predict(this.state, UNUSED).covariance);
    for (const [i, row] of fisher.entries()) for (const [j, value] of row.entries()) information[i][j] += value;
    this.state = { mean: this.state.mean, covariance: inverse(information) };
    this.total += varianceOver(this.state, truth.length);
    this.steps++;
  }

  /** The mean over the steps of the least squared error of any estimator, or else why there is none. A recording needs no reason. */
  get result(): { bound: number | null; notice?: string } {
    if (this.world.scenario.recording) return { bound: null };
    const bound = this.obstacle ? null : this.total / this.steps;
    const reason = bound === null || holds(bound, this.world) ? this.obstacle : WALLS;
    return { bound, notice: reason && `${NO_BOUND}, since ${reason}` };
  }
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

function holds(bound: number, { layout }: World): boolean {
  const { low, high } = regionOf(layout.field);
  return Math.sqrt(bound) <= MOST_SHARE * Math.min(high[0] - low[0], high[1] - low[1]);
}
