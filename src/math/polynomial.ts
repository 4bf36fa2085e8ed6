import { identity, type Matrix, type Vector } from './matrix.js';
import type { Points } from './points.js';

/** The number of monomials up to a degree: the paper's R. */
export function termCount(dimensions: number, degree: number): number {
  let count = 1;
  for (let i = 1; i <= dimensions; i++) count = (count * (degree + i)) / i;
  return count;
}

/** The monomials up to a degree, lowest degree first. Each but the first is its `parent` times one `axis`. */
export class MonomialBasis {
  readonly size: number;
  readonly exponents: number[][];
  private readonly parent: number[] = [0];
  private readonly axis: number[] = [0];
  /** `times[a][r]` is the index of term r times axis a. */
  private readonly times: Int32Array[];
  /** How many terms can multiply term r without passing the degree. */
  private readonly room: number[];
  private readonly partial: Float64Array;
  private readonly unit: Matrix;

  constructor(
    readonly dimensions: number,
    readonly degree: number,
  ) {
    this.size = termCount(dimensions, degree);
    this.exponents = [new Array<number>(dimensions).fill(0)];
    const raised = (powers: number[], axis: number): number[] => powers.with(axis, powers[axis] + 1);
    for (let r = 0; this.exponents.length < this.size; r++) {
      for (let a = this.axis[r]; a < dimensions; a++) {
        this.exponents.push(raised(this.exponents[r], a));
        this.parent.push(r);
        this.axis.push(a);
      }
    }
    const index = new Map(this.exponents.map((powers, r) => [powers.join(), r]));
    this.times = Array.from({ length: dimensions }, (_, a) =>
      Int32Array.from(this.exponents, (powers) => index.get(raised(powers, a).join()) ?? -1),
    );
    this.room = this.exponents.map((powers) => termCount(dimensions, degree - powers.reduce((a, b) => a + b)));
    this.partial = new Float64Array(this.size * this.size);
    this.unit = identity(dimensions);
  }

  /** Fills one row of `rows` for each term, with its value at every point. */
  tabulate(points: Points, rows: readonly Float64Array[]): void {
    rows[0].fill(1);
    for (let r = 1; r < this.size; r++) {
      const row = rows[r];
      const parent = rows[this.parent[r]];
      const axis = points[this.axis[r]];
      for (let j = 0; j < row.length; j++) row[j] = parent[j] * axis[j];
    }
  }

  /** The coefficients of x ↦ p(x + offset). */
  shift(coefficients: Float64Array, offset: Vector): Float64Array {
    return this.substitute(coefficients, this.unit, offset);
  }

  /** The coefficients of x ↦ p(map · x + offset), exactly: Horner's rule with polynomials for numbers. */
  substitute(coefficients: Float64Array, map: Matrix, offset?: Vector): Float64Array {
    const { size, partial, room } = this;
    for (let r = 0; r < size; r++) {
      partial[r * size] = coefficients[r];
      for (let s = 1; s < room[r]; s++) partial[r * size + s] = 0;
    }
    for (let r = size - 1; r > 0; r--) {
      const from = r * size;
      const to = this.parent[r] * size;
      const terms = room[r];
      const constant = offset ? offset[this.axis[r]] : 0;
      if (constant !== 0) for (let s = 0; s < terms; s++) partial[to + s] += constant * partial[from + s];
      const row = map[this.axis[r]];
      for (let a = 0; a < row.length; a++) {
        const factor = row[a];
        const times = this.times[a];
        if (factor !== 0) for (let s = 0; s < terms; s++) partial[to + times[s]] += factor * partial[from + s];
      }
    }
    return partial.slice(0, size);
  }
}
