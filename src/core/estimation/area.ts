import { evenPoints } from '../math/even-points.js';
import type { Gaussian } from '../math/gaussian.js';
import { cholesky } from '../math/matrix.js';
import { allocatePoints, moments, transformPoints } from '../math/points.js';
import { isInside, nearestOnEdge, type Polygon } from '../math/polygon.js';

/**
 * A position straddles a wall if at least this share of it is on each side. The same wall is met again in every step,
 * and cutting off less each time would push it ever further away. With less inside, too few points are left to go by.
 */
const STRADDLING_SHARE = 0.18;

/** The part of a position that is inside, if it straddles the polygon's edge. */
function cutTo(position: Gaussian, polygon: Polygon): Gaussian | undefined {
  const { mean, covariance } = position;
  if (nearestOnEdge(polygon, mean[0], mean[1]).distance ** 2 > covariance[0][0] + covariance[1][1]) return undefined;
  const white = evenPoints(mean.length);
  const points = transformPoints(white, cholesky(covariance), mean, allocatePoints(mean.length, white[0].length));
  const inside = points[0].map((x, j) => Number(isInside(polygon, x, points[1][j])));
  const count = inside.reduce((a, b) => a + b);
  if (Math.min(count, inside.length - count) < STRADDLING_SHARE * inside.length) return undefined;
  return moments(
    points,
    inside.map((weight) => weight / count),
  );
}

/** A position that keeps to the area. It is the one given if that does. */
export function confined(position: Gaussian, area: Polygon): Gaussian {
  const cut = cutTo(position, area) ?? position;
  const [x, y, ...rest] = cut.mean;
  return isInside(area, x, y) ? cut : { ...cut, mean: [...nearestOnEdge(area, x, y).point, ...rest] };
}
