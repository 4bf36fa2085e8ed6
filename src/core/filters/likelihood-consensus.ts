import type { Exchange } from '../consensus/exchange.js';
import { PolynomialFit } from '../math/least-squares.js';
import { addVectors, type Vector, zeros } from '../math/matrix.js';
import { anyWithin, type Points, scratchArray } from '../math/points.js';
import { type MonomialBasis, monomialBasis } from '../math/polynomial.js';
import { soften } from '../math/weights.js';
import { isEvidence, type Observation } from '../models/measurement.js';
import type { Cloud } from './draws.js';
import type { FilterContext } from './filter.js';

/** A coefficient this small beside the largest is rounding error, which the change of frame would magnify. */
const ROUNDING_SHARE = 1e-12;

/** The root mean square error, in log-likelihood, that a checked fit may have. */
const MISFIT = 1;

const [logsArray, fittedArray] = [scratchArray(), scratchArray()];
/** Sensors that hold one set of points hold one fit over it. */
const steadyFits = new WeakMap<Points, PolynomialFit>();

const degreeOf = (powers: readonly number[]): number => powers.reduce((a, b) => a + b);
const isImpossible = (log: number): boolean => log === Number.NEGATIVE_INFINITY;

/** Section 3.2: each sensor fits a polynomial to its log-likelihood, and consensus adds the coefficients. */
export class LikelihoodConsensus {
  private readonly basis: MonomialBasis;
  private fit: PolynomialFit | undefined;
  private readonly coefficients: Float64Array;
  /** Of each term. Those of one degree are of one size. */
  private readonly degrees: readonly number[];

  /** With a `depth`, each sensor softens its own log-likelihood to it before the fit. */
  constructor(
    private readonly context: FilterContext,
    private readonly depth?: number,
  ) {
    this.basis = monomialBasis(context.dimensions, context.settings.degree);
    this.coefficients = new Float64Array(this.basis.size);
    this.degrees = this.basis.exponents.map(degreeOf);
  }

  /** The joint log-likelihood at each particle, up to a constant. It holds until the sensor next yields. */
  *jointAt(cloud: Cloud, observation: Observation): Exchange<Float64Array> {
    const { basis, context } = this;
    const fit = this.fitOver(cloud);

    // Fitted in the whitened frame, where that is well conditioned, and summed in metres from a shared origin.
    const origin = this.sharedOrigin(cloud);
    const centred = basis.substitute(this.ownFit(fit, cloud, observation), cloud.unmap);
    const values = basis.shift(centred, addVectors(origin, cloud.mean, -1));

    const joint = yield* context.network.sum({
      phase: 'likelihood',
      values,
      kinds: this.degrees,
      origin: context.settings.frame === 'following' ? { place: origin, anchoring: basis } : undefined,
    });

    const whitened = basis.substitute(basis.shift(joint, addVectors(cloud.mean, origin, -1)), cloud.map);
    whitened[0] = 0;
    return fit.evaluate(whitened, logsArray(context.settings.particles));
  }

  private fitOver({ white, steady }: Cloud): PolynomialFit {
    this.fit ??= steady ? steadyFit(this.basis, white) : new PolynomialFit(this.basis);
    return steady ? this.fit : this.fit.setPoints(white);
  }

  private ownFit(fit: PolynomialFit, cloud: Cloud, observation: Observation): Float64Array {
    const { dimensions, measurement, settings, sources } = this.context;
    const size = dimensions / sources;
    let isNear = false;
    for (let i = 0; i < dimensions; i += size)
      isNear ||= anyWithin(cloud.points.slice(i, i + size), observation.position, settings.guardRadius);
    if (!isEvidence(measurement, observation) || isNear) {
      return this.coefficients.fill(0);
    }
    const logs = logsArray(settings.particles).fill(0);
    measurement.addLogLikelihood(logs, cloud.points, observation);
    if (isImpossible(logs[0]) && logs.every(isImpossible))
      this.context.warn('no particle is possible, so the reading is left out');
    if (this.depth) soften(logs, this.depth);
    const coefficients = fit.fit(logs, this.coefficients);
    if (cloud.checked) discountMisfit(coefficients, fit, logs);
    let most = 0;
    for (let r = 0; r < coefficients.length; r++) most = Math.max(most, Math.abs(coefficients[r]));
    for (let r = 0; r < coefficients.length; r++) {
      if (Math.abs(coefficients[r]) < ROUNDING_SHARE * most) coefficients[r] = 0;
    }
    return coefficients;
  }

  /** The field's centre, or else the nearest point of a lattice about as fine as the cloud, which neighbours often share. */
  private sharedOrigin({ mean, map }: Cloud): Vector {
    if (this.context.settings.frame === 'fixed') return zeros(mean.length);
    const width = Math.sqrt(map.flat().reduce((sum, value) => sum + value * value, 0));
    const cell = Math.max(2 ** Math.ceil(Math.log2(width)), this.context.network.finestSpacingAt(mean));
    return mean.map((value) => Math.fround(cell * Math.round(value / cell)));
  }
}

function steadyFit(basis: MonomialBasis, white: Points): PolynomialFit {
  const known = steadyFits.get(white);
  const fit = known?.basis === basis ? known : new PolynomialFit(basis).setPoints(white);
  steadyFits.set(white, fit);
  return fit;
}

/** Where no polynomial fits, one would put its peak anywhere. It is scaled down until its errors do not matter. */
function discountMisfit(coefficients: Float64Array, fit: PolynomialFit, logs: Float64Array): void {
  const fitted = fit.evaluate(coefficients, fittedArray(logs.length));
  let squares = 0;
  for (let j = 0; j < fitted.length; j++) squares += (fitted[j] - logs[j]) * (fitted[j] - logs[j]);
  const factor = MISFIT / Math.sqrt(squares / fitted.length);
  if (factor < 1) for (let r = 0; r < coefficients.length; r++) coefficients[r] *= factor;
}
