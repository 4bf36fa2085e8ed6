// Each hand-written routine against ml-matrix or the plain formula.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse as libraryInverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { clipEigenvalues, symmetricEigen } from '../../../src/core/math/eigen.js';
import { mahalanobis, withPosition } from '../../../src/core/math/gaussian.js';
import { PolynomialFit } from '../../../src/core/math/least-squares.js';
import { apply, cholesky, diagonal, inverse, invertLower, multiply, sandwich } from '../../../src/core/math/matrix.js';
import {
  addLogDensity,
  allocatePoints,
  equalWeights,
  fillNormal,
  moments,
  pointAt,
  transformPoints,
  whiten,
} from '../../../src/core/math/points.js';
import { monomialBasis } from '../../../src/core/math/polynomial.js';
import { randomStream } from '../../../src/core/math/random.js';
import { normalise, resample, soften } from '../../../src/core/math/weights.js';
import { expectClose } from '../../support/close.js';

const random = randomStream('kernels');
const vector = (size) => Array.from({ length: size }, () => random.normal());
const square = (size) => Array.from({ length: size }, () => vector(size));
const definite = (size) => sandwich(square(size), diagonal(vector(size).map((value) => 1 + value * value)));
const cloud = (axes, count) => fillNormal(allocatePoints(axes, count), random);
const terms = (basis, point) => basis.exponents.map((powers) => powers.reduce((term, p, i) => term * point[i] ** p, 1));
const valueAt = (basis, coefficients, point) =>
  terms(basis, point).reduce((sum, term, r) => sum + term * coefficients[r], 0);

describe.each([1, 2, 3, 4, 6])('matrices of size %i', (size) => {
  test('products, factors and inverses', () => {
    const [a, b] = [square(size), definite(size)];
    const [A, B] = [new Matrix(a), new Matrix(b)];
    expectClose(multiply(a, b), A.mmul(B));
    expectClose(sandwich(a, b), A.mmul(B).mmul(A.transpose()));
    expectClose(cholesky(b), new CholeskyDecomposition(B).lowerTriangularMatrix);
    expectClose(invertLower(cholesky(b)), libraryInverse(new Matrix(cholesky(b))), 1e-7);
    expectClose(inverse(b), libraryInverse(B), 1e-7);
  });

  test('eigenvalues, and clipping them', () => {
    const a = sandwich(square(size), diagonal(vector(size)));
    const { values, vectors } = symmetricEigen(a);
    expectClose(values, new EigenvalueDecomposition(new Matrix(a)).realEigenvalues);
    expectClose(sandwich(vectors, diagonal(values)), a);
    expectClose(
      symmetricEigen(clipEigenvalues(a, 0)).values,
      values.map((value) => Math.max(value, 0)),
    );
  });
});

test('a singular covariance has a finite factor', () => {
  expect(
    cholesky([
      [1, 1],
      [1, 1],
    ])
      .flat()
      .every(Number.isFinite),
  ).toBe(true);
  expect(
    inverse([
      [0, 0],
      [0, 0],
    ])
      .flat()
      .every(Number.isFinite),
  ).toBe(true);
});

test('updating the position alone is the Kalman update of the whole state', () => {
  const state = { mean: vector(4), covariance: definite(4) };
  const [P, H, z] = [new Matrix(state.covariance), Matrix.eye(2, 4), Matrix.columnVector(vector(2))];
  const gain = P.mmul(H.transpose()).mmul(libraryInverse(H.mmul(P).mmul(H.transpose()).add(Matrix.eye(2))));
  const mean = Matrix.columnVector(state.mean).add(gain.mmul(z.sub(H.mmul(Matrix.columnVector(state.mean)))));
  const covariance = Matrix.eye(4).sub(gain.mmul(H)).mmul(P);
  const ours = withPosition(state, {
    mean: mean.to1DArray().slice(0, 2),
    covariance: covariance.subMatrix(0, 1, 0, 1).to2DArray(),
  });
  expectClose(ours.mean, mean);
  expectClose(ours.covariance, covariance);
});

describe.each([
  [2, 200],
  [2, 13],
  [3, 101],
  [4, 50],
])('clouds of %i axes and %i points', (axes, count) => {
  const points = cloud(axes, count);
  const rows = new Matrix(points.map((axis) => [...axis])).transpose();

  test('affine maps and densities', () => {
    const [map, offset] = [square(axes), vector(axes)];
    const moved = transformPoints(points, map, offset, allocatePoints(axes, count));
    expectClose(moved, rows.mmul(new Matrix(map).transpose()).addRowVector(offset).transpose());
    const gaussian = { mean: offset, covariance: definite(axes) };
    const logs = new Float64Array(count);
    addLogDensity(logs, gaussian, points);
    const gaps = rows.clone().subRowVector(offset);
    const squares = gaps
      .mmul(libraryInverse(new Matrix(gaussian.covariance)))
      .mul(gaps)
      .sum('row');
    expectClose(
      logs,
      squares.map((value) => -value / 2),
      1e-7,
    );
    expectClose(mahalanobis(gaussian, pointAt(points, 0)), squares[0], 1e-7);
  });

  test('weighted moments, and whitening', () => {
    const weights = new Float64Array(count);
    normalise(Float64Array.from(vector(count)), weights);
    const mean = Matrix.rowVector([...weights]).mmul(rows);
    const gaps = rows.clone().subRowVector(mean);
    expectClose(moments(points, weights).mean, mean);
    expectClose(
      moments(points, weights).covariance,
      gaps
        .transpose()
        .mmul(Matrix.diag([...weights]))
        .mmul(gaps),
    );
    expectClose(moments(whiten(points), equalWeights(count)).covariance, Matrix.eye(axes));
  });
});

describe.each([
  [2, 1, 3],
  [2, 6, 200],
  [2, 12, 200],
  [3, 4, 125],
])('%i-D polynomials of degree %i on %i points', (axes, degree, count) => {
  const basis = monomialBasis(axes, degree);

  test('the fit is the least-squares one', () => {
    const points = cloud(axes, count);
    const design = new Matrix(Array.from({ length: count }, (_, j) => terms(basis, pointAt(points, j))));
    const values = Float64Array.from(vector(count));
    const fit = new PolynomialFit(basis).setPoints(points);
    const fitted = fit.evaluate(fit.fit(values, new Float64Array(basis.size)), new Float64Array(count));
    expectClose(fitted, design.mmul(solve(design, Matrix.columnVector([...values]))), 1e-3 ** (degree > 6 ? 1 : 2));
  });

  test('changes of variable are exact', () => {
    const [coefficients, map, offset, at] = [vector(basis.size), square(axes), vector(axes), vector(axes)];
    const shifted = basis.shift(Float64Array.from(coefficients), offset);
    expectClose(
      valueAt(basis, shifted, at),
      valueAt(
        basis,
        coefficients,
        at.map((x, i) => x + offset[i]),
      ),
      1e-7,
    );
    const mapped = basis.substitute(Float64Array.from(coefficients), map);
    expectClose(valueAt(basis, mapped, at), valueAt(basis, coefficients, apply(map, at)), 1e-7);
  });
});

test('a cloud on a line still gets a fit that passes through its values', () => {
  const [xs] = cloud(1, 40);
  const basis = monomialBasis(2, 3);
  const fit = new PolynomialFit(basis).setPoints([xs, xs]);
  const values = xs.map((x) => x ** 3 - x);
  expectClose(fit.evaluate(fit.fit(values, new Float64Array(basis.size)), new Float64Array(40)), values, 1e-7);
});

test.each([Number.NEGATIVE_INFINITY, -Number.MAX_VALUE])(
  'a likelihood of zero, as %d, leaves the fit finite and low there',
  (zero) => {
    const points = cloud(2, 200);
    const fit = new PolynomialFit(monomialBasis(2, 6)).setPoints(points);
    const fitted = fit.evaluate(
      fit.fit(
        points[0].map((x) => (x > 0 ? 0 : zero)),
        new Float64Array(28),
      ),
      new Float64Array(200),
    );
    expect(fitted.every((value, j) => Math.abs(points[0][j]) < 0.7 || value > -10 === points[0][j] > 0)).toBe(true);
    expect(fit.fit(new Float64Array(200).fill(zero), new Float64Array(28)).every((value) => value === 0)).toBe(true);
  },
);

describe('weights', () => {
  test('log-weights near −2000, some of them −Infinity', () => {
    const logs = [-2000, -2001.5, Number.NEGATIVE_INFINITY, -2030, -1999.25];
    const plain = logs.map((log) => Math.exp(log + 2000));
    const expected = plain.map((value) => value / plain.reduce((a, b) => a + b));
    const weights = new Float64Array(5);
    expectClose(normalise(Float64Array.from(logs), weights), 1 / expected.reduce((sum, w) => sum + w * w, 0), 1e-12);
    expectClose(weights, expected, 1e-13);
  });

  test('all −Infinity is reported as no effective particle', () => {
    const weights = new Float64Array(4);
    expect(normalise(new Float64Array(4).fill(Number.NEGATIVE_INFINITY), weights)).toBe(0);
    expect([...weights]).toEqual([0.25, 0.25, 0.25, 0.25]);
  });

  test.each([1e3, 1e9, 1e20])('tempering a peak of sharpness %d leaves about the particles asked for', (sharpness) => {
    const weights = new Float64Array(200);
    expect(
      normalise(
        cloud(1, 200)[0].map((x) => -sharpness * x * x),
        weights,
        20,
      ),
    ).toBeLessThan(20);
    expect(Math.abs(Math.log(1 / weights.reduce((sum, w) => sum + w * w, 0) / 20))).toBeLessThan(0.3);
  });

  test.each([0, 0.5, 1 - 2 ** -53])(
    'resampling at offset %d stays in range when the weights sum to just under 1',
    (offset) => {
      const weights = Float64Array.of(0, 0.5, 0.3, 0.2 - 1e-9, 0);
      const [drawn] = resample(
        [Float64Array.of(0, 1, 2, 3, 4)],
        weights,
        { uniform: () => offset, normal: () => 0 },
        allocatePoints(1, 10),
      );
      expect(new Set(drawn)).toEqual(new Set([1, 2, 3]));
    },
  );

  test('resampling is systematic: each count is within one of its share', () => {
    const weights = new Float64Array(37);
    normalise(Float64Array.from(vector(37)), weights);
    const [drawn] = resample([Float64Array.from(weights.keys())], weights, random, allocatePoints(1, 101));
    for (const [j, weight] of weights.entries())
      expect(Math.abs(drawn.filter((at) => at === j).length - 101 * weight)).toBeLessThan(1);
  });
});

describe('random streams', () => {
  test.each([
    ['in bulk', () => cloud(1, 400_000)[0]],
    ['one at a time', () => vector(400_000)],
  ])('normals drawn %s have the normal distribution, tails included', (_, draw) => {
    const values = [...draw()];
    for (const [limit, chance] of [
      [0, 0.5],
      [1, 0.158655],
      [2, 0.02275],
      [3, 0.00135],
      [3.7, 0.000108],
    ]) {
      for (const sign of [1, -1]) {
        const expected = chance * values.length;
        expect(Math.abs(values.filter((x) => sign * x > limit).length - expected)).toBeLessThan(
          4 * Math.sqrt(expected),
        );
      }
    }
  });

  test('neighbouring seeds, 0 and 1 and 11 among them, give unrelated streams', () => {
    const firsts = Array.from({ length: 5000 }, (_, seed) => randomStream(seed, 'target').uniform() - 0.5);
    expect(new Set(firsts).size).toBe(5000);
    expect(Math.abs((12 * firsts.slice(1).reduce((sum, x, i) => sum + x * firsts[i], 0)) / 5000)).toBeLessThan(0.05);
  });
});

test('softening scales log-weights to a mean depth under their peak, and leaves shallower ones alone', () => {
  expect([...soften(Float64Array.of(0, -4, -8, -Infinity), 2)]).toEqual([0, -2, -4, -Infinity]);
  expect([...soften(Float64Array.of(0, -1), 2)]).toEqual([0, -1]);
});
