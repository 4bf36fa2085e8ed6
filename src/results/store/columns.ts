// The columns that `estimates.csv` and `track.csv` share.

import type { Matrix } from '../../core/math/matrix.js';

export function axesOf(dimensions: number): string[] {
  return ['x', 'y', 'z'].slice(0, dimensions);
}

const COVARIANCE_TITLES = ['var_x', 'cov_xy', 'var_y', 'cov_xz', 'cov_yz', 'var_z'];

export function covarianceTitles(dimensions: number): string[] {
  return COVARIANCE_TITLES.slice(0, (dimensions * (dimensions + 1)) / 2);
}

export function covarianceCells(covariance: Matrix): number[] {
  const cells: number[] = [];
  for (let i = 0; i < covariance.length; i++) for (let j = 0; j <= i; j++) cells.push(covariance[i][j]);
  return cells;
}
