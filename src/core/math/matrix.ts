// Algebra on the 2 × 2 to 6 × 6 matrices that each sensor handles dozens of times a step.
// ml-matrix's allocations would cost more than all of a step's particles; test/math checks these against it.
// They are all loops over `zeros`, since `map` and spreads make arrays of other kinds, which slow every function that they reach.

export type Vector = readonly number[];
export type Matrix = ReadonlyArray<readonly number[]>;

export function zeros(length: number): number[] {
  // The common sizes as literals, which the engine allocates in line. Negative zero makes them arrays of doubles.
  if (length === 1) return [-0];
  if (length === 2) return [-0, -0];
  if (length === 3) return [-0, -0, -0];
  if (length === 4) return [-0, -0, -0, -0];
  const vector: number[] = [];
  for (let i = 0; i < length; i++) vector.push(-0);
  return vector;
}

export function zeroMatrix(rows: number, columns = rows): number[][] {
  if (rows === 1) return [zeros(columns)];
  if (rows === 2) return [zeros(columns), zeros(columns)];
  if (rows === 4) return [zeros(columns), zeros(columns), zeros(columns), zeros(columns)];
  const matrix: number[][] = [];
  for (let i = 0; i < rows; i++) matrix.push(zeros(columns));
  return matrix;
}

export function diagonal(values: Vector): number[][] {
  const matrix = zeroMatrix(values.length);
  for (let i = 0; i < values.length; i++) matrix[i][i] = values[i];
  return matrix;
}

export function identity(size: number): number[][] {
  const matrix = zeroMatrix(size);
  for (let i = 0; i < size; i++) matrix[i][i] = 1;
  return matrix;
}

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** a + factor · b */
export function addVectors(a: Vector, b: Vector, factor = 1): number[] {
  const sum = zeros(a.length);
  for (let i = 0; i < a.length; i++) sum[i] = a[i] + factor * b[i];
  return sum;
}

/** Over the axes of `a`, so that a position can be compared with a state. */
export function squaredDistance(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/** a + factor · b */
export function add(a: Matrix, b: Matrix, factor = 1): number[][] {
  const sum = zeroMatrix(a.length, a[0].length);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < a[i].length; j++) sum[i][j] = a[i][j] + factor * b[i][j];
  return sum;
}

export function scale(a: Matrix, factor: number): number[][] {
  const scaled = zeroMatrix(a.length, a[0].length);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < a[i].length; j++) scaled[i][j] = factor * a[i][j];
  return scaled;
}

/** Adds a matrix of any size to the upper left corner, as far as the two overlap. */
export function addToCorner(a: Matrix, corner: Matrix): number[][] {
  const sum = block(a, a.length, a[0].length);
  const size = Math.min(a.length, corner.length);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) sum[i][j] += corner[i][j];
  return sum;
}

/** a · aᵀ */
export function outer(a: Vector): number[][] {
  const product = zeroMatrix(a.length);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < a.length; j++) product[i][j] = a[i] * a[j];
  return product;
}

export function transpose(a: Matrix): number[][] {
  const turned = zeroMatrix(a[0].length, a.length);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < a[i].length; j++) turned[j][i] = a[i][j];
  return turned;
}

/** The top left corner. */
export function block(a: Matrix, rows: number, columns: number): number[][] {
  const corner = zeroMatrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) corner[i][j] = a[i][j];
  return corner;
}

export function trace(a: Matrix): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i][i];
  return sum;
}

export function apply(a: Matrix, x: Vector): number[] {
  const product = zeros(a.length);
  for (let i = 0; i < a.length; i++) product[i] = dot(a[i], x);
  return product;
}

export function multiply(a: Matrix, b: Matrix): number[][] {
  const product = zeroMatrix(a.length, b[0].length);
  for (let i = 0; i < a.length; i++) {
    const row = product[i];
    for (let k = 0; k < b.length; k++) {
      const factor = a[i][k];
      const other = b[k];
      for (let j = 0; j < row.length; j++) row[j] += factor * other[j];
    }
  }
  return product;
}

/** a · b · aᵀ for a symmetric b. The result is symmetric to the last bit. */
export function sandwich(a: Matrix, b: Matrix): number[][] {
  const left = multiply(a, b);
  const product = zeroMatrix(a.length);
  for (let i = 0; i < a.length; i++) for (let j = 0; j <= i; j++) product[i][j] = product[j][i] = dot(left[i], a[j]);
  return product;
}

/** A pivot this small beside its diagonal entry is rounding error. */
const PIVOT_FLOOR = 1e-12;
const VARIANCE_FLOOR = 1e-24;

/** The lower Cholesky factor. Pivots are floored, so a singular matrix gives a thin factor and never NaN. */
export function cholesky(a: Matrix): number[][] {
  const root = zeroMatrix(a.length);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i][j];
      for (let k = 0; k < j; k++) rest -= root[i][k] * root[j][k];
      root[i][j] = j < i ? rest / root[j][j] : Math.sqrt(Math.max(rest, PIVOT_FLOOR * a[i][i], VARIANCE_FLOOR));
    }
  }
  return root;
}

export function invertLower(root: Matrix): number[][] {
  const inverted = zeroMatrix(root.length);
  for (let i = 0; i < root.length; i++) {
    inverted[i][i] = 1 / root[i][i];
    for (let j = 0; j < i; j++) {
      let sum = 0;
      for (let k = j; k < i; k++) sum -= root[i][k] * inverted[k][j];
      inverted[i][j] = sum * inverted[i][i];
    }
  }
  return inverted;
}

/** The inverse of a positive definite matrix. */
export function inverse(a: Matrix): number[][] {
  const whiten = invertLower(cholesky(a));
  const inverted = zeroMatrix(a.length);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = i; k < a.length; k++) sum += whiten[k][i] * whiten[k][j];
      inverted[i][j] = inverted[j][i] = sum;
    }
  }
  return inverted;
}
