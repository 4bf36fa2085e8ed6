import type { Exchange } from '../consensus/exchange.js';
import type { AllReduce } from '../estimation/all-reduce.js';
import type { EstimationContext } from '../estimation/context.js';
import { type Family, type Outcome, problemOf, type Task } from '../estimation/family.js';
import { update } from '../estimation/update.js';
import type { Gaussian } from '../math/gaussian.js';
import { estimating } from './estimating.js';
import type { FilterKind } from './filter.js';
import { Thrift } from './thrift.js';

/** Our own filter, not the paper's: each sensor sums up its likelihood as a Gaussian factor. See docs/lean.md. */
export const lean: FilterKind = {
  needs: { sums: true },
  method: 'auto',
  learns: true,
  separates: true,
  // The rounds that averaging needs grow with the network's area.
  rounds: (sensors) => Math.min(Math.max(5, Math.ceil(sensors / 5)), 100),
  create(context) {
    const { learning, network, sources } = context;
    const thrift = learning.isPlain && sources === 1 && !learning.hasClutter ? new Thrift(context) : undefined;
    // It adds up the sensors' suspicions, so they review their readings even where nobody asks for trust.
    return estimating({ ...context, reviews: true }, () => new Lean(context, network, thrift));
  },
};

/** The Gaussian family: the posterior is the prediction times the sensors' sites, which consensus multiplies. */
export class Lean implements Family {
  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly thrift?: Thrift,
  ) {}

  *update(task: Task): Exchange<Outcome> {
    const { hypotheses } = task.belief;
    const problem = this.thrift?.problemOf(task) ?? problemOf(task, this.context, 'fusion');
    const fits = yield* update(this.network, problem);
    this.thrift?.learn(problem.priors[0], fits[0].posterior);
    for (const [h, each] of hypotheses.entries())
      [each.state, each.fit] = [task.sensors.variables.stateAfter(each.state, fits[h].posterior), fits[h]];
    return { tallies: fits };
  }

  goOnFrom(_state: Gaussian, isSearched: boolean): void {
    if (isSearched) this.thrift?.reset();
  }
}
