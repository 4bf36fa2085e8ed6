import { expect } from 'vitest';

const flat = (values): number[] =>
  typeof values === 'number' ? [values] : [...(values.to2DArray?.() ?? values)].flatMap(flat);

/** Numbers, vectors or matrices agree to `tolerance`, relative to the largest expected value or 1. */
export function expectClose(actual, expected, tolerance = 1e-9) {
  const [ours, theirs] = [flat(actual), flat(expected)];
  expect(ours).toHaveLength(theirs.length);
  const size = Math.max(1, ...theirs.map(Math.abs));
  expect(Math.max(...ours.map((value, i) => Math.abs(value - theirs[i]))) / size).toBeLessThanOrEqual(tolerance);
}
