import { Matrix as LibraryMatrix, SingularValueDecomposition } from 'ml-matrix';
import { allocatePoints, type Points } from './points.js';
import type { MonomialBasis } from './polynomial.js';

/** The normal equations square the condition number: under this pivot they would keep too few digits. */
const PIVOT_LIMIT = 1e-8;
/** A likelihood of zero has no logarithm. It is fitted as this far under the least value that has one. */
const ZERO_LIKELIHOOD_GAP = 20;

/** Least-squares polynomials over one cloud of whitened points. What depends on the points alone is done once. */
export class PolynomialFit {
  /** Each term's value at each point. */
  private readonly rows: Points;
  /** For each entry of the Gram matrix, the first entry that is the same moment: 91 of 406 differ at degree 6. */
  private readonly sameMoment: Int32Array;
  private readonly gram: Float64Array;
  private readonly root: Float64Array;
  private pseudoInverse: Points | undefined;

  constructor(
    readonly basis: MonomialBasis,
    pointCount: number,
  ) {
    const { size, exponents } = basis;
    this.rows = allocatePoints(size, pointCount);
    this.gram = new Float64Array(size * size);
    this.root = new Float64Array(size * size);
    this.sameMoment = new Int32Array(size * size);
    const codes = exponents.map((powers) => powers.reduce((code, power) => code * (2 * basis.degree + 1) + power));
    const first = new Map<number, number>();
    for (let r = 0; r < size; r++) {
      for (let s = 0; s <= r; s++) {
        const entry = first.get(codes[r] + codes[s]) ?? r * size + s;
        first.set(codes[r] + codes[s], entry);
        this.sameMoment[r * size + s] = entry;
      }
    }
  }

  setPoints(points: Points): this {
    this.basis.tabulate(points, this.rows);
    this.pseudoInverse = this.factorGram() ? undefined : pseudoInverseOf(this.rows);
    return this;
  }

  /** The coefficients that fit `values`, one at each point. Replaces any −Infinity among them. */
  fit(values: Float64Array): Float64Array {
    floorInfinite(values);
    const { size } = this.basis;
    const x = dotRows(this.pseudoInverse ?? this.rows, values, new Float64Array(size));
    if (this.pseudoInverse) return x;
    const root = this.root;
    for (let r = 0; r < size; r++) {
      let rest = x[r];
      for (let s = 0; s < r; s++) rest -= root[r * size + s] * x[s];
      x[r] = rest / root[r * size + r];
    }
    for (let r = size - 1; r >= 0; r--) {
      const solved = x[r] / root[r * size + r];
      x[r] = solved;
      for (let s = 0; s < r; s++) x[s] -= root[r * size + s] * solved;
    }
    return x;
  }

  /** A polynomial's value at each point. */
  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array {
    const rows = this.rows;
    into.fill(0);
    let r = 0;
    for (; r + 4 <= rows.length; r += 4) {
      const [a, b, c, d] = [rows[r], rows[r + 1], rows[r + 2], rows[r + 3]];
      const [p, q, s, t] = [coefficients[r], coefficients[r + 1], coefficients[r + 2], coefficients[r + 3]];
      for (let j = 0; j < into.length; j++) into[j] += p * a[j] + q * b[j] + (s * c[j] + t * d[j]);
    }
    for (; r < rows.length; r++) for (let j = 0; j < into.length; j++) into[j] += coefficients[r] * rows[r][j];
    return into;
  }

  /** Cholesky-factors the Gram matrix. False if it is too near singular. */
  private factorGram(): boolean {
    const { gram, root, rows } = this;
    const { size } = this.basis;
    for (let r = 0; r < size; r++) {
      for (let s = 0; s <= r; s++) {
        const entry = r * size + s;
        const same = this.sameMoment[entry];
        gram[entry] = same === entry ? dotProduct(rows[r], rows[s]) : gram[same];
        let rest = gram[entry];
        for (let k = 0; k < s; k++) rest -= root[r * size + k] * root[s * size + k];
        if (s === r && !(rest > PIVOT_LIMIT * gram[entry])) return false;
        root[entry] = s < r ? rest / root[s * size + s] : Math.sqrt(rest);
      }
    }
    return true;
  }
}

function pseudoInverseOf(rows: Points): Points {
  const design = new LibraryMatrix(rows.map((row) => Array.from(row))).transpose();
  const inverse = new SingularValueDecomposition(design, { autoTranspose: true }).inverse();
  return inverse.to2DArray().map((row) => Float64Array.from(row));
}

function floorInfinite(values: Float64Array): void {
  let least = Number.POSITIVE_INFINITY;
  let found = false;
  for (let j = 0; j < values.length; j++) {
    if (values[j] === Number.NEGATIVE_INFINITY) found = true;
    else if (values[j] < least) least = values[j];
  }
  if (!found) return;
  const floor = Number.isFinite(least) ? least - ZERO_LIKELIHOOD_GAP : 0;
  for (let j = 0; j < values.length; j++) values[j] = Math.max(values[j], floor);
}

// The kernels below keep several sums going, since each addition must wait for the one before.

function dotProduct(a: Float64Array, b: Float64Array): number {
  let even = 0;
  let odd = 0;
  let j = 0;
  for (; j + 1 < a.length; j += 2) {
    even += a[j] * b[j];
    odd += a[j + 1] * b[j + 1];
  }
  return j < a.length ? even + odd + a[j] * b[j] : even + odd;
}

function dotRows(rows: Points, values: Float64Array, into: Float64Array): Float64Array {
  let r = 0;
  for (; r + 4 <= rows.length; r += 4) {
    const [a, b, c, d] = [rows[r], rows[r + 1], rows[r + 2], rows[r + 3]];
    let p = 0;
    let q = 0;
    let s = 0;
    let t = 0;
    for (let j = 0; j < values.length; j++) {
      const value = values[j];
      p += a[j] * value;
      q += b[j] * value;
      s += c[j] * value;
      t += d[j] * value;
    }
    into[r] = p;
    into[r + 1] = q;
    into[r + 2] = s;
    into[r + 3] = t;
  }
  for (; r < rows.length; r++) into[r] = dotProduct(rows[r], values);
  return into;
}
