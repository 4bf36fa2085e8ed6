import type { Summand } from '../consensus/summand.js';
import { PolynomialFit } from '../math/least-squares.js';
import { addVectors, dot, type Vector, zeros } from '../math/matrix.js';
import type { Points } from '../math/points.js';
import { type MonomialBasis, monomialBasis } from '../math/polynomial.js';
import type { Basis } from './basis.js';
import type { Cloud } from './draws.js';
import type { FilterContext } from './filter.js';

/** A coefficient this small beside the largest is rounding error, which the change of frame would magnify. */
const ROUNDING_SHARE = 1e-12;

/** Sensors that hold one set of points hold one fit over it. */
const steadyFits = new WeakMap<Points, PolynomialFit>();

/** The paper's basis. It is fitted in the cloud's whitened frame, where that is well conditioned, and summed in metres from a shared origin. */
export class PolynomialBasis implements Basis {
  readonly size: number;
  private readonly monomials: MonomialBasis;
  private leastSquares!: PolynomialFit;
  private cloud!: Cloud;
  private origin!: Vector;

  constructor(private readonly context: FilterContext) {
    this.monomials = monomialBasis(context.dimensions, context.settings.degree);
    this.size = this.monomials.size;
  }

  setCloud(cloud: Cloud): void {
    const { white, steady } = cloud;
    this.leastSquares ??= steady ? steadyFit(this.monomials, white) : new PolynomialFit(this.monomials);
    if (!steady) this.leastSquares.setPoints(white);
    this.cloud = cloud;
    this.origin = this.sharedOrigin(cloud);
  }

  fit(values: Float64Array, into: Float64Array): Float64Array {
    return this.leastSquares.fit(values, into);
  }

  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array {
    return this.leastSquares.evaluate(coefficients, into);
  }

  toSummand(coefficients: Float64Array): Summand {
    const { cloud, monomials, origin } = this;
    const centred = monomials.substitute(withoutRounding(coefficients), cloud.unmap);
    return {
      phase: 'likelihood',
      values: monomials.shift(centred, addVectors(origin, cloud.mean, -1)),
      // Terms of one degree are of one size.
      kinds: monomials.degrees,
      origin: this.context.settings.frame === 'following' ? { place: origin, anchoring: monomials } : undefined,
    };
  }

  fromSum(sum: Float64Array): Float64Array {
    const { cloud, monomials, origin } = this;
    const whitened = monomials.substitute(monomials.shift(sum, addVectors(cloud.mean, origin, -1)), cloud.map);
    whitened[0] = 0;
    return whitened;
  }

  /** The field's centre, or else the nearest point of a lattice about as fine as the cloud, which neighbours often share. */
  private sharedOrigin({ mean, map }: Cloud): Vector {
    if (this.context.settings.frame === 'fixed') return zeros(mean.length);
    const width = Math.sqrt(map.reduce((sum, row) => sum + dot(row, row), 0));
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

function withoutRounding(coefficients: Float64Array): Float64Array {
  let most = 0;
  for (let r = 0; r < coefficients.length; r++) most = Math.max(most, Math.abs(coefficients[r]));
  for (let r = 0; r < coefficients.length; r++) {
    if (Math.abs(coefficients[r]) < ROUNDING_SHARE * most) coefficients[r] = 0;
  }
  return coefficients;
}
