import type { Exchange } from '../consensus/exchange.js';
import { anyWithin, scratchArray } from '../math/points.js';
import { soften } from '../math/weights.js';
import { isEvidence, type Observation } from '../models/measurement.js';
import type { Basis } from './basis.js';
import type { Cloud } from './draws.js';
import type { FilterContext } from './filter.js';
import { PolynomialBasis } from './polynomial-basis.js';
import { SplineBasis } from './spline-basis.js';
import { UserBasis } from './user-basis.js';

/** The root mean square error, in log-likelihood, that a checked fit may have. */
const MISFIT = 1;
/** By default the field's diagonal has so many knots. */
const KNOTS_ACROSS = 50;

const [logsArray, fittedArray] = [scratchArray(), scratchArray()];

const isImpossible = (log: number): boolean => log === Number.NEGATIVE_INFINITY;

/** Section 3.2: each sensor expands its log-likelihood in a basis, and consensus adds the coefficients. */
export class LikelihoodConsensus {
  private readonly basis: Basis;
  private readonly coefficients: Float64Array;

  /** With a `depth`, each sensor softens its own log-likelihood to it before the fit. */
  constructor(
    private readonly context: FilterContext,
    private readonly depth?: number,
  ) {
    this.basis = basisFor(context);
    this.coefficients = new Float64Array(this.basis.size);
  }

  /** The joint log-likelihood at each particle, up to a constant. It holds until the sensor next yields. */
  *jointAt(cloud: Cloud, observation: Observation): Exchange<Float64Array> {
    const { basis, context } = this;
    basis.setCloud(cloud);
    const summand = basis.toSummand(this.ownFit(cloud, observation));
    if (context.settings.keep) summand.keep = context.settings.keep;
    const sum = yield* context.network.sum(summand);
    return basis.evaluate(basis.fromSum(sum), logsArray(context.settings.particles));
  }

  private ownFit(cloud: Cloud, observation: Observation): Float64Array {
    const { dimensions, measurement, settings, sources } = this.context;
    const size = dimensions / sources;
    let isNear = false;
    for (let i = 0; i < dimensions; i += size)
      isNear ||= anyWithin(
        sources > 1 ? cloud.points.slice(i, i + size) : cloud.points,
        observation.position,
        settings.guardRadius,
      );
    if (!isEvidence(measurement, observation) || isNear) {
      return this.coefficients.fill(0);
    }
    const logs = logsArray(settings.particles).fill(0);
    measurement.addLogLikelihood(logs, cloud.points, observation);
    if (isImpossible(logs[0]) && logs.every(isImpossible))
      this.context.warn('no particle is possible, so the reading is left out');
    if (this.depth) soften(logs, this.depth);
    const coefficients = this.basis.fit(logs, this.coefficients);
    if (cloud.checked) discountMisfit(coefficients, this.basis, logs);
    return coefficients;
  }
}

function basisFor(context: FilterContext): Basis {
  const { dimensions, learning, settings } = context;
  const { basis = 'polynomial', spacing = learning.fieldMetres / KNOTS_ACROSS } = settings;
  if (basis === 'polynomial') return new PolynomialBasis(context);
  return basis === 'b-spline' ? new SplineBasis(dimensions, spacing) : new UserBasis(basis, context);
}

/** Where the basis cannot follow the likelihood, a fit would put its peak anywhere. It is scaled down until its errors do not matter. */
function discountMisfit(coefficients: Float64Array, basis: Basis, logs: Float64Array): void {
  const fitted = basis.evaluate(coefficients, fittedArray(logs.length));
  let squares = 0;
  for (let j = 0; j < fitted.length; j++) squares += (fitted[j] - logs[j]) * (fitted[j] - logs[j]);
  const factor = MISFIT / Math.sqrt(squares / fitted.length);
  if (factor < 1) for (let r = 0; r < coefficients.length; r++) coefficients[r] *= factor;
}
