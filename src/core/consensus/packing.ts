// Short reals are whole numbers with a scale, so a sum keeps its digits only if values that share a scale are of one size.
// A filter says what its values are, in the `Summand`, and never asks how they travel.

import { exponentFor, unitOf } from '../math/fixed-point.js';
import type { Vector } from '../math/matrix.js';
import { centred } from './centred.js';
import type { Exchange } from './exchange.js';
import { regrouped } from './regrouped.js';
import type { Summand } from './summand.js';

export interface Packing {
  /** Runs `add` on the summand as it is best sent, and ends with the sum as the filter laid it out. */
  sum(summand: Summand, add: (packed: Summand) => Exchange<Float64Array>): Exchange<Float64Array>;
  finestSpacingAt(place: Vector): number;
}

export const FULL_REALS: Packing = { sum: (summand, add) => add(summand), finestSpacingAt: () => 0 };

export function shortReals(bits: number): Packing {
  return {
    sum(summand, add) {
      const { centre, kinds } = summand;
      const sum = centre ? centred(summand, centre, bits, add) : add(summand);
      return kinds ? regrouped(sum, kinds) : sum;
    },
    finestSpacingAt: (place) => unitOf(exponentFor(place, bits)),
  };
}
