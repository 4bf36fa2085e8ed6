import { Matrix as LibraryMatrix, SingularValueDecomposition } from 'ml-matrix';
import { kernels, padded, workspace } from './kernels.js';
import type { Points } from './points.js';
import { exponentsUpTo, type MonomialBasis, termCount } from './polynomial.js';

/** The normal equations square the condition number: under this pivot they would keep too few digits. */
const PIVOT_LIMIT = 1e-10;
/** A likelihood of zero has no logarithm. It is fitted as this far under the least value that has one. */
const ZERO_LIKELIHOOD_GAP = 20;

const KERNEL_AXES = 3;

/** A model may write zero likelihood as −Infinity, or as the most negative number there is. */
const IMPOSSIBLE = -1e100;

/** Least-squares polynomials over one cloud of whitened points. What depends on the points alone is done once. */
export class PolynomialFit {
  private points: Points = [];
  private readonly stride: number;
  /** The Cholesky factor of the Gram matrix. */
  private readonly root: Float64Array;
  /** Takes the factor's place for a high degree or a thin cloud. */
  private stable: LibraryMatrix | undefined;
  /** Each term at each point, for several sources: they have more axes than the kernels take. */
  private design: LibraryMatrix | undefined;

  constructor(readonly basis: MonomialBasis) {
    this.stride = basis.size + (basis.size % 2);
    this.root = new Float64Array(basis.size * this.stride);
  }

  /** The points must stay as they are for as long as they are used. */
  setPoints(points: Points): this {
    const { basis, stride } = this;
    const { size, dimensions, degree } = basis;
    const count = points[0].length;
    this.points = points;
    if (dimensions > KERNEL_AXES) {
      this.design = designOf(basis, points);
      this.stable = pseudoInverse(this.design);
      return this;
    }

    // The Gram matrix is made of the cloud's moments up to twice the degree: 91 for 784 entries at degree 6.
    const cloud = workspace.begin().putCloud(points);
    const ones = workspace.filled(count, 1);
    const moments = workspace.zeros(2 * termCount(dimensions, 2 * degree));
    const gram = workspace.zeros(size * stride);
    const diagonal = workspace.reserve(size);
    const { values } = workspace;
    kernels.powerSums(cloud, dimensions, padded(count), ones, 2 * degree, moments);
    const products = productsOf(basis);
    for (let r = 0; r < size; r++) {
      for (let s = r; s < size; s++)
        values[(gram >> 3) + r * stride + s] = values[(moments >> 3) + products[r * size + s]];
      values[(diagonal >> 3) + r] = values[(gram >> 3) + r * stride + r];
    }

    const factored = kernels.factor(gram, size, stride, diagonal, PIVOT_LIMIT);
    workspace.take(gram, this.root);
    this.stable = factored ? undefined : pseudoInverse(designOf(basis, points));
    return this;
  }

  /** The coefficients that fit `values`, one at each point. Replaces any −Infinity among them. */
  fit(values: Float64Array, into: Float64Array): Float64Array {
    const { size, dimensions, degree } = this.basis;
    if (this.stable) return product(this.stable, floorInfinite(values), into);
    const cloud = workspace.begin().putCloud(this.points);
    const sums = workspace.zeros(2 * size);
    kernels.powerSums(cloud, dimensions, padded(values.length), workspace.put(values), degree, sums);
    if (workspace.values[sums >> 3] < IMPOSSIBLE * values.length) return this.fit(floorInfinite(values), into);
    kernels.solve(workspace.put(this.root), size, this.stride, sums);
    return workspace.take(sums, into);
  }

  /** A polynomial's value at each point. */
  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array {
    const { size, dimensions, degree } = this.basis;
    if (this.design) return product(this.design, coefficients, into);
    const cloud = workspace.begin().putCloud(this.points);
    const out = workspace.zeros(into.length);
    kernels.horner(cloud, dimensions, padded(into.length), workspace.put(coefficients), size, degree, out);
    return workspace.take(out, into);
  }
}

const productTables = new WeakMap<MonomialBasis, Int32Array>();

/** For each pair of terms, the index of their product among the terms of twice the degree. */
function productsOf(basis: MonomialBasis): Int32Array {
  let table = productTables.get(basis);
  if (!table) {
    const { exponents, dimensions, degree } = basis;
    const index = new Map(exponentsUpTo(dimensions, 2 * degree).map((powers, r) => [powers.join(), r]));
    const products = exponents.flatMap((a) => exponents.map((b) => a.map((power, i) => power + b[i]).join()));
    table = Int32Array.from(products, (product) => index.get(product) ?? 0);
    productTables.set(basis, table);
  }
  return table;
}

/** into = matrix · values. */
export function product(matrix: LibraryMatrix, values: Float64Array, into: Float64Array): Float64Array {
  into.set(matrix.mmul(LibraryMatrix.columnVector(Array.from(values))).to1DArray());
  return into;
}

function designOf({ exponents }: MonomialBasis, points: Points): LibraryMatrix {
  const design = Array.from(points[0], (_, j) =>
    exponents.map((powers) => powers.reduce((term, power, i) => term * points[i][j] ** power, 1)),
  );
  return new LibraryMatrix(design);
}

function pseudoInverse(design: LibraryMatrix): LibraryMatrix {
  return new SingularValueDecomposition(design, { autoTranspose: true }).inverse();
}

/** Replaces each −Infinity, in place. */
export function floorInfinite(values: Float64Array): Float64Array {
  const possible = (value: number): boolean => value > IMPOSSIBLE / 2;
  const least = values.reduce((low, value) => (possible(value) && value < low ? value : low), Number.POSITIVE_INFINITY);
  const floor = Number.isFinite(least) ? least - ZERO_LIKELIHOOD_GAP : 0;
  for (let j = 0; j < values.length; j++) if (!possible(values[j])) values[j] = floor;
  return values;
}
