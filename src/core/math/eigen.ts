import { EigenvalueDecomposition, Matrix as LibraryMatrix } from 'ml-matrix';
import { diagonal, type Matrix, sandwich, type Vector } from './matrix.js';

export interface Spectrum {
  /** In rising order. */
  values: Vector;
  /** One in each column. */
  vectors: Matrix;
}

export function symmetricEigen(a: Matrix): Spectrum {
  if (a.length === 2) return planeEigen(a[0][0], a[0][1], a[1][1]);
  const found = new EigenvalueDecomposition(new LibraryMatrix(a as number[][]), { assumeSymmetric: true });
  return { values: found.realEigenvalues, vectors: found.eigenvectorMatrix.to2DArray() };
}

// In closed form, since most sensors need one in every step.
function planeEigen(xx: number, xy: number, yy: number): Spectrum {
  const half = (xx - yy) / 2;
  const radius = Math.sqrt(half * half + xy * xy);
  const x = half > 0 ? half + radius : xy;
  const y = half > 0 ? xy : radius - half;
  const length = Math.sqrt(x * x + y * y);
  const cos = length > 0 ? x / length : 1;
  const sin = length > 0 ? y / length : 0;
  return {
    values: [(xx + yy) / 2 - radius, (xx + yy) / 2 + radius],
    vectors: [
      [-sin, cos],
      [cos, sin],
    ],
  };
}

/** The nearest matrix with no eigenvalue under `floor`. */
export function clipEigenvalues(a: Matrix, floor: number): Matrix {
  const { values, vectors } = symmetricEigen(a);
  return values[0] >= floor ? a : sandwich(vectors, diagonal(values.map((value) => Math.max(value, floor))));
}
