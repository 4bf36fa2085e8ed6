import { evenPoints } from '../math/even-points.js';
import type { Gaussian } from '../math/gaussian.js';
import { cholesky } from '../math/matrix.js';
import { allocatePoints, moments, transformPoints } from '../math/points.js';
import { isInside, nearestOnEdge, type Polygon } from '../math/polygon.js';

/**
 * The same wall is met again in every step, and cutting a Gaussian each time would push it ever further off. So it is
 * left alone while this share of it is inside. With less than the second share, too few points are left to go by.
 */
const ENOUGH_INSIDE = 0.6;
const LEAST_INSIDE = 0.15;

/** A position that keeps to the area. It is the one given if that does. */
export function confined(position: Gaussian, area: Polygon): Gaussian {
  const { mean, covariance } = position;
  const deviation = Math.sqrt(covariance[0][0] + covariance[1][1]);
  const inside = isInside(area, mean[0], mean[1]);
  if (inside && nearestOnEdge(area, mean[0], mean[1]).distance > deviation) return position;

  const white = evenPoints(mean.length);
  const points = transformPoints(white, cholesky(covariance), mean, allocatePoints(mean.length, white[0].length));
  const weights = points[0].map((x, j) => Number(isInside(area, x, points[1][j])));
  const count = weights.reduce((a, b) => a + b);
  if (inside && count >= ENOUGH_INSIDE * weights.length) return position;
  const cut =
    count < LEAST_INSIDE * weights.length
      ? position
      : moments(
          points,
          weights.map((weight) => weight / count),
        );
  const [x, y, ...rest] = cut.mean;
  return isInside(area, x, y) ? cut : { ...cut, mean: [...nearestOnEdge(area, x, y).point, ...rest] };
}
