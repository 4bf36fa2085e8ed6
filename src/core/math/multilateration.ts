// Least squares on squared ranges, which has one minimum and so needs no start (Beck, Stoica and Li, 2008).

import { symmetricEigen } from './eigen.js';
import { addVectors, apply, dot, type Matrix, transpose, type Vector, zeros } from './matrix.js';

const BISECTIONS = 60;

/**
 * The sensors' places p are counted from their centroid, and `scatter` is the mean of p pᵀ. With y = r² − |p|² for each
 * range r, `moment` is the mean of p y, and `mean` is that of y. Gives the x with the least Σ (|x − p|² − r²)².
 */
export function multilaterate(scatter: Matrix, moment: Vector, mean: number): Vector {
  const { values, vectors } = symmetricEigen(scatter);
  const axes = transpose(vectors);
  const pulls = apply(axes, moment).map((value) => -value / 2);
  // At the minimum (scatter + λ) x = −moment / 2, where 2λ = |x|² − mean. As λ rises, |x| falls.
  // Equal ranges in a symmetric layout pull nowhere, and λ then ends where a divisor is 0.
  const at = (lambda: number): Vector => pulls.map((pull, i) => pull && pull / (values[i] + lambda));
  let low = -Math.min(...values);
  let high = Math.abs(mean) + Math.cbrt(dot(pulls, pulls)) + Math.max(...values);
  for (let n = 0; n < BISECTIONS; n++) {
    const middle = (low + high) / 2;
    const x = at(middle);
    if (dot(x, x) > mean + 2 * middle) low = middle;
    else high = middle;
  }
  return at(high).reduce((sum, along, i) => addVectors(sum, axes[i], along), zeros(pulls.length));
}
