// A basis for likelihood consensus: the quadratics in the plane.
export function basis([x, y]) {
  return [1, x, y, x * x, x * y, y * y];
}
