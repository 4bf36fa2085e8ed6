import { dot, squaredDistance, type Vector } from '../math/matrix.js';

/** Reflections make errors that last until the target has moved about this share of the field. */
const FRESH_SHARE = 0.17;

/** How far the errors at `position` are new against those at the `last` place, from 0 to 1. In one place they only repeat. */
export function noveltyOf(position: Vector, last: Vector | undefined, fieldMetres: number): number {
  const reach = Math.max(fieldMetres, Math.sqrt(dot(position, position)));
  return last ? Math.min(Math.sqrt(squaredDistance(position, last)) / (FRESH_SHARE * reach), 1) : 1;
}
