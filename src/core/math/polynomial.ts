import { kernels, padded, workspace } from './kernels.js';
import type { Matrix, Vector } from './matrix.js';

/** The number of monomials up to a degree: the paper's R. */
export function termCount(dimensions: number, degree: number): number {
  let count = 1;
  for (let i = 1; i <= dimensions; i++) count = (count * (degree + i)) / i;
  return count;
}

/** The exponents of every monomial up to a degree. That of x varies fastest, as the kernels expect. */
export function exponentsUpTo(dimensions: number, degree: number): number[][] {
  if (dimensions === 0) return [[]];
  const last = Array.from({ length: degree + 1 }, (_, power) => power);
  return last.flatMap((power) => exponentsUpTo(dimensions - 1, degree - power).map((others) => [...others, power]));
}

/** Steps of `cells[to] += factors[factor] · cells[from]`. Worked out once, they run with no branches. */
export interface Program {
  address: number;
  steps: number;
}

function programOf(triples: readonly number[]): Program {
  return { address: workspace.keep(triples), steps: triples.length / 3 };
}

/** Polynomials up to a degree, as coefficients of monomials, and exact changes of their variables. */
class MonomialBasis {
  readonly size: number;
  readonly exponents: number[][];
  /** Of each term. */
  readonly degrees: readonly number[];
  private readonly index: Map<string, number>;
  readonly shifting: Program;
  private readonly mapping: Program;
  private cellCount = 0;

  constructor(
    readonly dimensions: number,
    readonly degree: number,
  ) {
    this.exponents = exponentsUpTo(dimensions, degree);
    this.degrees = this.exponents.map((powers) => powers.reduce((a, b) => a + b));
    this.size = this.exponents.length;
    this.index = new Map(this.exponents.map((powers, r) => [powers.join(), r]));
    this.shifting = this.planShift();
    this.mapping = this.planMap();
  }

  /** Turns p into x ↦ p(x + offset), in place. */
  shift(coefficients: Float64Array, offset: Vector): Float64Array {
    const cells = workspace.begin().put(coefficients);
    kernels.runProgram(this.shifting.address, this.shifting.steps, cells, workspace.putVector(offset));
    return workspace.take(cells, coefficients);
  }

  /** Turns p into x ↦ p(map · x), in place. */
  substitute(coefficients: Float64Array, map: Matrix): Float64Array {
    const { dimensions, size } = this;
    const cells = workspace.begin().put(coefficients);
    const result = workspace.zeros(this.cellCount - padded(size));
    const factors = workspace.reserve(dimensions * dimensions);
    const { values } = workspace;
    for (let a = 0, next = factors >> 3; a < dimensions; a++)
      for (let b = 0; b < dimensions; b++) values[next++] = map[a][b];
    kernels.runProgram(this.mapping.address, this.mapping.steps, cells, factors);
    values[result >> 3] = coefficients[0];
    return workspace.take(result, coefficients);
  }

  /** The index of a term with one exponent changed. */
  private beside(term: number, axis: number, change: number): number {
    const powers = this.exponents[term];
    return this.index.get(powers.with(axis, powers[axis] + change).join()) ?? -1;
  }

  /** Taylor's shift by repeated synthetic division, along each axis in turn. */
  private planShift(): Program {
    const steps: number[] = [];
    for (let axis = 0; axis < this.dimensions; axis++) {
      for (let pass = 0; pass < this.degree; pass++) {
        for (let power = this.degree; power > pass; power--) {
          for (const [r, powers] of this.exponents.entries()) {
            if (powers[axis] === power) steps.push(this.beside(r, axis, -1), axis, r);
          }
        }
      }
    }
    return programOf(steps);
  }

  /**
   * Horner's rule with polynomials for numbers. Each term is a lower term times one axis, and holds a polynomial that
   * starts as its coefficient. From the top down, each is multiplied by its axis's row and added to the lower term's.
   */
  private planMap(): Program {
    const { degrees, exponents, dimensions, size } = this;
    const terms = [...exponents.keys()];
    // The cells are the coefficients, then the result, which is what the constant term holds, and then the rest.
    const held = terms.map((r) => new Map(r === 0 ? terms.map((s) => [s, padded(size) + s]) : [[0, r]]));
    this.cellCount = padded(size) + size;
    const steps: number[] = [];
    for (const r of terms.slice(1).sort((a, b) => degrees[b] - degrees[a])) {
      const axis = exponents[r].findIndex((power) => power > 0);
      const lower = held[this.beside(r, axis, -1)];
      for (let b = 0; b < dimensions; b++) {
        for (const [s, from] of held[r]) {
          const raised = this.beside(s, b, 1);
          const to = lower.get(raised) ?? this.cellCount++;
          lower.set(raised, to);
          steps.push(to, axis * dimensions + b, from);
        }
      }
    }
    return programOf(steps);
  }
}

export type { MonomialBasis };

const bases = new Map<string, MonomialBasis>();

/** A basis takes a while to plan and keeps nothing between calls, so all sensors in a process share one. */
export function monomialBasis(dimensions: number, degree: number): MonomialBasis {
  const key = `${dimensions},${degree}`;
  const basis = bases.get(key) ?? new MonomialBasis(dimensions, degree);
  bases.set(key, basis);
  return basis;
}
