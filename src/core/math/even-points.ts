import { allocatePoints, fillNormal, type Points, whiten } from './points.js';
import { randomStream } from './random.js';

/** Box–Muller over a Kronecker sequence, in mirrored pairs. */
function evenNormalPoints(dimensions: number, count: number, strides: readonly number[]): Points {
  const points = allocatePoints(dimensions, count);
  const pairs = count / 2;
  for (let j = 0; j < pairs; j++) {
    const [turn, depth, tilt] = strides.map((stride) => ((j + 0.5) * stride) % 1);
    const radius = Math.sqrt(-2 * Math.log((j + 0.5) / pairs));
    const point = [radius * Math.cos(Math.PI * turn), radius * Math.sin(Math.PI * turn)];
    if (dimensions === 3) point.push(Math.sqrt(-2 * Math.log(depth)) * Math.cos(2 * Math.PI * tilt));
    for (const [i, value] of point.entries()) [points[i][2 * j], points[i][2 * j + 1]] = [value, -value];
  }
  return whiten(points);
}

const PLANE_STRIDES = [0.6180339887498949];
const SPACE_STRIDES = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];
const PLANE = evenNormalPoints(2, 144, PLANE_STRIDES);
const SPACE = evenNormalPoints(3, 400, SPACE_STRIDES);

/** Fixed standard normal points, spread more evenly than random ones. */
export function evenPoints(dimensions: number): Points {
  if (dimensions <= 3) return dimensions === 2 ? PLANE : SPACE;
  // Several sources have too many axes for points to be even along all.
  return whiten(fillNormal(allocatePoints(dimensions, 1000), randomStream('even', dimensions)));
}

const FEW = [evenNormalPoints(2, 32, PLANE_STRIDES), evenNormalPoints(3, 64, SPACE_STRIDES)];

/** The same in the plane or in space, for a function that is smooth. */
export function fewPoints(dimensions: number): Points {
  return FEW[dimensions - 2];
}
