// Statistical linearisation by sigma points, which see a curved function as the whole of a Gaussian does.

import { invertLower, type Matrix, type Vector, zeros } from './matrix.js';

export interface Linearised {
  slopes: number[];
  /** For each axis, the sum of the changes ahead and behind. It is 0 where the function is straight. */
  bends: Vector;
}

/**
 * `changeAt` gives how far the function is from its value at `mean`. The points lie `reach` deviations out along the
 * axes of `root`, which is the Cholesky factor of the covariance. It must not keep a point, which is used again.
 */
export function linearise(changeAt: (point: Vector) => number, mean: Vector, root: Matrix, reach: number): Linearised {
  const size = mean.length;
  const whiten = invertLower(root);
  const slopes = zeros(size);
  const bends = zeros(size);
  const point = zeros(size);
  for (let axis = 0; axis < size; axis++) {
    for (let i = 0; i < size; i++) point[i] = mean[i] + reach * root[i][axis];
    const ahead = changeAt(point);
    for (let i = 0; i < size; i++) point[i] = mean[i] - reach * root[i][axis];
    const behind = changeAt(point);
    for (let i = 0; i < size; i++) slopes[i] += ((ahead - behind) / (2 * reach)) * whiten[axis][i];
    bends[axis] = ahead + behind;
  }
  return { slopes, bends };
}
