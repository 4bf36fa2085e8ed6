// Statistical linearisation by sigma points, which see a curved function as the whole of a Gaussian does.

import { addVectors, invertLower, type Matrix, multiply, transpose, type Vector } from './matrix.js';

export interface Linearised {
  slopes: Vector;
  /** For each axis, the sum of the changes ahead and behind. It is 0 where the function is straight. */
  bends: Vector;
}

/**
 * `changeAt` gives how far the function is from its value at `mean`. The points lie `reach` deviations out along the
 * axes of `root`, which is the Cholesky factor of the covariance.
 */
export function linearise(changeAt: (point: Vector) => number, mean: Vector, root: Matrix, reach: number): Linearised {
  const whiteSlopes: number[] = [];
  const bends: number[] = [];
  for (const axis of transpose(root)) {
    const ahead = changeAt(addVectors(mean, axis, reach));
    const behind = changeAt(addVectors(mean, axis, -reach));
    whiteSlopes.push((ahead - behind) / (2 * reach));
    bends.push(ahead + behind);
  }
  return { slopes: multiply([whiteSlopes], invertLower(root))[0], bends };
}
