// The paper's seven steps where its setting does not hold: the model is learned, or depends on more than the position.
// Each hypothesis has particles of its own, as in a mixture particle filter, and all share each sum.

import type { Exchange } from '../consensus/exchange.js';
import type { AllReduce } from '../estimation/all-reduce.js';
import type { Hypothesis } from '../estimation/belief.js';
import type { Factor } from '../estimation/factors/factor.js';
import { type Family, type Outcome, problemOf, type Task } from '../estimation/family.js';
import { update } from '../estimation/update.js';
import type { Gaussian } from '../math/gaussian.js';
import { scale } from '../math/matrix.js';
import type { Cloud } from './draws.js';
import type { FilterContext } from './filter.js';
import { Particles } from './particles.js';

/** The proposal has this many times the variance of its Gaussian update, so that it covers what that update has missed. */
const PROPOSAL_WIDENING = 1.25;

/** Step 5. Takes the log-likelihood of the sensors at hand at each cloud's particles, and gives that of all sensors. */
export type JointLikelihood = (
  own: Float64Array[],
  clouds: readonly Cloud[],
  slots: number,
) => Exchange<Float64Array[]>;

/** The particle family. */
export class MixtureFilter implements Family {
  private readonly particles = new WeakMap<Hypothesis, Particles>();

  constructor(
    private readonly context: FilterContext,
    private readonly network: AllReduce,
    private readonly jointOf: JointLikelihood,
  ) {}

  *update(task: Task): Exchange<Outcome> {
    const { belief, sensors } = task;
    const { step, variables } = sensors;
    const problem = problemOf(task, this.context, 'proposal');
    const sets = belief.hypotheses.map((each) => this.particlesOf(each, variables.size));

    const predictions = sets.map((set, h) => set.predict(problem.priors[h], step)); // steps 1 and 2
    const fits = yield* update(this.network, problem); // step 3
    const proposals = fits.map(({ posterior }) => ({
      ...posterior,
      covariance: scale(posterior.covariance, PROPOSAL_WIDENING),
    }));
    const clouds = sets.map((set, h) => set.draw(proposals[h], step)); // step 4
    const logsOf = (h: number, isCommon: boolean, into?: Float64Array): Float64Array =>
      logLikelihoodOf(
        problem.factors[h].filter((factor) => Boolean(factor.isCommon) === isCommon),
        clouds[h],
        fits[h].posterior,
        into,
      );
    const joints = yield* this.jointOf(
      clouds.map((_, h) => logsOf(h, false)),
      clouds,
      belief.most,
    ); // step 5
    const weighed = sets.map((set, h) => set.weigh(clouds[h], logsOf(h, true, joints[h]), predictions[h])); // steps 6 and 7

    for (const [h, each] of belief.hypotheses.entries()) {
      // A sensor with no track has no prediction to weigh by. It takes what the proposal has brought from the others.
      const { posterior } = task.isSearching ? fits[h] : weighed[h];
      [each.state, each.fit] = [variables.stateAfter(each.state, posterior), { ...fits[h], posterior }];
      sets[h].complete(each.state);
    }
    return { tallies: fits, effectiveParticles: weighed[0].effectiveParticles };
  }

  private particlesOf(hypothesis: Hypothesis, size: number): Particles {
    const particles = this.particles.get(hypothesis) ?? new Particles(this.context, size);
    this.particles.set(hypothesis, particles);
    return particles;
  }
}

function logLikelihoodOf(
  factors: readonly Factor[],
  { points }: Cloud,
  region: Gaussian,
  into: Float64Array = new Float64Array(points[0].length),
): Float64Array {
  for (const factor of factors) factor.addLogLikelihood?.(into, points, region);
  return into;
}
