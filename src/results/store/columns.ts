// The columns that `estimates.csv` and `track.csv` share.

import type { Matrix } from '../../core/math/matrix.js';

export function axesOf(dimensions: number): string[] {
  return ['x', 'y', 'z'].slice(0, dimensions);
}

export function covarianceTitles(dimensions: number): string[] {
  const axes = axesOf(dimensions);
  return axes.flatMap((a, i) => axes.slice(0, i + 1).map((b) => (a === b ? `var_${a}` : `cov_${b}${a}`)));
}

export function covarianceCells(covariance: Matrix): number[] {
  const cells: number[] = [];
  for (let i = 0; i < covariance.length; i++) for (let j = 0; j <= i; j++) cells.push(covariance[i][j]);
  return cells;
}
