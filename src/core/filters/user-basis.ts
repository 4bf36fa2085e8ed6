import { Matrix as LibraryMatrix, SingularValueDecomposition } from 'ml-matrix';
import { InputError } from '../../errors.js';
import type { Summand } from '../consensus/summand.js';
import { floorInfinite, product } from '../math/least-squares.js';
import { addVectors, type Vector } from '../math/matrix.js';
import { pointAt } from '../math/points.js';
import { callModule, checkNumbers } from '../models/user-code.js';
import type { Basis } from './basis.js';
import type { Cloud } from './draws.js';
import type { FilterContext } from './filter.js';

/** What a module named by `filter.basis` exports. */
export interface BasisModule {
  /** The value of each basis function at a position, in your own coordinates. `parameters` is `filter.parameters`. */
  basis(position: number[], parameters: Readonly<Record<string, unknown>>): readonly number[];
}

/** A combination of the functions that varies this little over the cloud, beside their size, is rounding error. */
const ROUNDING_SHARE = 1e-13;
/** Across the field, a function that is no constant must change by this share of its size. */
const LEAST_CHANGE = 1e-3;

/** A user's functions. A constant changes no weight, so each is taken less its mean over the cloud. */
export class UserBasis implements Basis {
  readonly size: number;
  private design!: LibraryMatrix;
  private inverse!: LibraryMatrix;

  constructor(
    private readonly path: string,
    private readonly context: FilterContext,
  ) {
    const { dimensions, prior, settings } = context;
    this.size = this.valuesAt(prior.mean.slice(0, dimensions)).length;
    if (this.size > settings.particles)
      throw new InputError(`${path}: it has ${this.size} functions, more than filter.particles, ${settings.particles}`);
    if (this.losesDigits())
      throw new InputError(
        `${path}: its functions hardly change across the field, which is far from the origin. Subtract a nearby place from the position first`,
      );
  }

  /** Powers of map coordinates are so large that what they say of a small cloud is rounded away. */
  private losesDigits(): boolean {
    const { field, learning, origin } = this.context;
    if (LEAST_CHANGE * Math.hypot(...origin) < learning.fieldMetres) return false;
    const across = this.valuesAt(
      field.mean.map((metres, i) => metres + Math.sqrt(field.covariance[i][i])),
      this.size,
    );
    return this.valuesAt(field.mean, this.size).some(
      (value, r) => across[r] !== value && Math.abs(across[r] / value - 1) < LEAST_CHANGE,
    );
  }

  setCloud({ points }: Cloud): void {
    const design = new LibraryMatrix(Array.from(points[0], (_, j) => this.valuesAt(pointAt(points, j), this.size)));
    const rounding = ROUNDING_SHARE * design.norm('frobenius');
    this.design = design.center('column');
    const { diagonal, leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(this.design);
    this.inverse = rightSingularVectors
      .mulRowVector(diagonal.map((value) => (value > rounding ? 1 / value : 0)))
      .mmul(leftSingularVectors.transpose());
  }

  /** Takes the mean off `values`, so that they can be held against the fit. */
  fit(values: Float64Array, into: Float64Array): Float64Array {
    const column = LibraryMatrix.columnVector(Array.from(floorInfinite(values))).center('column');
    values.set(column.to1DArray());
    return product(this.inverse, values, into);
  }

  evaluate(coefficients: Float64Array, into: Float64Array): Float64Array {
    return product(this.design, coefficients, into);
  }

  toSummand(coefficients: Float64Array): Summand {
    const importance = this.context.settings.keep
      ? Float64Array.from(this.design.standardDeviation('column'))
      : undefined;
    return { phase: 'likelihood', values: coefficients, importance };
  }

  fromSum(sum: Float64Array): Float64Array {
    return sum;
  }

  private valuesAt(position: Vector, size?: number): number[] {
    const { modules, origin, settings } = this.context;
    const module = modules.get(this.path) as BasisModule;
    const call = (): readonly number[] => module.basis(addVectors(position, origin), settings.parameters ?? {});
    return checkNumbers(this.path, 'basis', callModule(this.path, 'basis', call), size);
  }
}
