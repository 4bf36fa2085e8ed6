import type { Summand } from '../consensus/summand.js';
import { floorInfinite } from '../math/least-squares.js';
import { apply, inverse, type Matrix } from '../math/matrix.js';
import { scratchArray } from '../math/points.js';
import type { Basis } from './basis.js';
import type { Cloud } from './draws.js';

/** The splines are cubic, so this many overlap at any place on an axis. */
const ORDER = 4;
/** The knots are numbered modulo this along each axis, so that a field of any size has few coefficients and needs no origin. */
const PERIOD = 8;
/** A small cloud hardly tells its splines apart. This ridge, as a share of their variance, keeps large coefficients from cancelling. */
const RIDGE = 1e-6;

const productsArray = scratchArray();

/** At this share of the way from one knot to the next. */
function splinesAt(t: number): number[] {
  const s = 1 - t;
  return [(s * s * s) / 6, 2 / 3 - t * t + (t * t * t) / 2, 2 / 3 - s * s + (s * s * s) / 2, (t * t * t) / 6];
}

/** Tensor products of B-splines on a lattice of knots. Each is 0 outside a few cells, so most coefficients are 0 too. */
export class SplineBasis implements Basis {
  readonly size: number;
  /** So many splines are not 0 at a particle. For one particle after another: which they are, and their values. */
  private readonly overlap: number;
  private indices = new Int32Array(0);
  private heights = new Float64Array(0);
  /** Those that are not 0 at some particle, and what solves the normal equations among them. */
  private active: number[] = [];
  private solver: Matrix = [];
  private readonly spreads: Float64Array;

  constructor(
    private readonly dimensions: number,
    private readonly spacingMetres: number,
  ) {
    [this.size, this.overlap] = [PERIOD ** dimensions, ORDER ** dimensions];
    this.spreads = new Float64Array(this.size);
  }

  setCloud({ points }: Cloud): void {
    const { overlap } = this;
    const count = points[0].length;
    if (this.heights.length !== count * overlap)
      [this.indices, this.heights] = [new Int32Array(count * overlap), new Float64Array(count * overlap)];
    const { indices, heights } = this;
    for (let j = 0, start = 0; j < count; j++, start += overlap) {
      indices[start] = 0;
      heights[start] = 1;
      for (let i = 0, known = 1; i < this.dimensions; i++, known *= ORDER) {
        const knots = points[i][j] / this.spacingMetres;
        const cell = Math.floor(knots);
        const splines = splinesAt(knots - cell);
        // Downwards, since the first products are written over last.
        for (let k = ORDER - 1; k >= 0; k--) {
          const index = (((cell + k) % PERIOD) + PERIOD) % PERIOD;
          for (let n = 0; n < known; n++) {
            indices[start + k * known + n] = PERIOD * indices[start + n] + index;
            heights[start + k * known + n] = heights[start + n] * splines[k];
          }
        }
      }
    }
    this.factorise(count);
  }

  /** Takes the mean off `values`, so that they can be held against the fit. */
  fit(values: Float64Array, into: Float64Array): Float64Array {
    const { active, heights, indices, overlap } = this;
    centre(floorInfinite(values));
    into.fill(0);
    for (let j = 0, n = 0; j < values.length; j++)
      for (const end = n + overlap; n < end; n++) into[indices[n]] += (heights[n] * values[j]) / values.length;
    const solved = apply(
      this.solver,
      active.map((r) => into[r]),
    );
    for (const [a, r] of active.entries()) into[r] = solved[a];
    return into;
  }

  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array {
    const { heights, indices, overlap } = this;
    into.fill(0);
    for (let j = 0, n = 0; j < into.length; j++)
      for (const end = n + overlap; n < end; n++) into[j] += heights[n] * coefficients[indices[n]];
    return centre(into);
  }

  toSummand(coefficients: Float64Array): Summand {
    return { phase: 'likelihood', values: coefficients, importance: this.spreads };
  }

  fromSum(sum: Float64Array): Float64Array {
    return sum;
  }

  /** A constant changes no weight, so the Gram matrix is the splines' covariance over the cloud. */
  private factorise(count: number): void {
    const { heights, indices, overlap, size } = this;
    const means = new Float64Array(size);
    for (let n = 0; n < heights.length; n++) means[indices[n]] += heights[n] / count;
    const active = [...means.keys()].filter((r) => means[r] > 0);
    // Each product goes to one side of the diagonal or the other, which halves the work.
    const products = productsArray(size * size).fill(0);
    for (let start = 0; start < heights.length; start += overlap)
      for (let m = start; m < start + overlap; m++) {
        const [row, height] = [size * indices[m], heights[m]];
        products[row + indices[m]] += (height * height) / 2;
        for (let n = start; n < m; n++) products[row + indices[n]] += height * heights[n];
      }
    const gram = active.map((r) =>
      active.map((s) => (products[size * r + s] + products[size * s + r]) / count - means[r] * means[s]),
    );
    const ridge = RIDGE * gram.reduce((sum, row, a) => sum + row[a], 0);
    this.spreads.fill(0);
    for (const [a, r] of active.entries()) {
      this.spreads[r] = Math.sqrt(Math.max(gram[a][a], 0));
      gram[a][a] += ridge;
    }
    [this.active, this.solver] = [active, inverse(gram)];
  }
}

function centre(values: Float64Array): Float64Array {
  const mean = values.reduce((a, b) => a + b) / values.length;
  for (let j = 0; j < values.length; j++) values[j] -= mean;
  return values;
}
