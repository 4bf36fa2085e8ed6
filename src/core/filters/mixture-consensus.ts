// Likelihood consensus over all the variables that a likelihood depends on, for several hypotheses in one sum.

import { PolynomialFit } from '../math/least-squares.js';
import type { Points } from '../math/points.js';
import { monomialBasis, termCount } from '../math/polynomial.js';
import type { FilterContext } from './filter.js';
import type { JointLikelihood } from './mixture.js';

/** The degree is lowered until a fit has this many particles for each coefficient, but not under that of a Gaussian. */
const PARTICLES_EACH = 2;
const GAUSSIAN_DEGREE = 2;

/** All clouds are images of one whitened set, so they share one fit. */
const fits = new WeakMap<Points, Map<number, PolynomialFit>>();

/**
 * The basis is the monomials of the proposal's whitened frame. The sensors have just agreed on that proposal, so they
 * share the frame at no cost, and it is well conditioned in any unit and at any place.
 */
export function mixtureConsensus({ network, settings }: FilterContext): JointLikelihood {
  return function* (own, clouds, slots) {
    const fit = fitOver(clouds[0].white, settings.degree);
    const { size } = fit.basis;
    const values = new Float64Array(slots * size);
    for (const [h, logs] of own.entries()) {
      // A constant changes no weight.
      fit.fit(logs, values.subarray(h * size, (h + 1) * size))[0] = 0;
    }
    const shortLengths = Array.from({ length: slots }, (_, h) => h * size);
    const sum = yield* network.sum({ phase: 'likelihood', values, shortLengths });
    return own.map((logs, h) => fit.evaluate(sum.subarray(h * size, (h + 1) * size), logs));
  };
}

function fitOver(white: Points, mostDegree: number): PolynomialFit {
  let degree = mostDegree;
  while (degree > GAUSSIAN_DEGREE && PARTICLES_EACH * termCount(white.length, degree) > white[0].length) degree--;
  const known = fits.get(white) ?? new Map<number, PolynomialFit>();
  const fit = known.get(degree) ?? new PolynomialFit(monomialBasis(white.length, degree)).setPoints(white);
  fits.set(white, known.set(degree, fit));
  return fit;
}
