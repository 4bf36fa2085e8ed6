import type { Gaussian } from '../math/gaussian.js';
import { cholesky, invertLower, type Matrix, multiply, transpose, type Vector } from '../math/matrix.js';
import { allocatePoints, fillNormal, type Points, randomRotation, transformPoints, whiten } from '../math/points.js';
import { hashStream, mixHash } from '../math/random.js';
import type { FilterContext } from './filter.js';

/** Particles together with their whitened form: points = mean + map · white. */
export interface Cloud {
  points: Points;
  white: Points;
  mean: Vector;
  map: Matrix;
  /** The inverse of `map`. */
  unmap: Matrix;
  /** `white` is the same in every step, so whatever is computed from it alone can be kept. */
  steady: boolean;
  /** The cloud may be too wide for a polynomial, so fits on it are checked. */
  checked?: boolean;
}

let latest: { name: string; white: Points } | undefined;

/** Every sensor makes the same set, so those in one thread hold it once. Their stream's first draws tell it from another run's. */
function steadySet({ dimensions, settings, sharedRandom }: FilterContext): Points {
  const stream = sharedRandom('draws');
  const name = [dimensions, settings.particles, stream.uniform(), stream.uniform()].join();
  if (latest?.name !== name) {
    latest = { name, white: whiten(fillNormal(allocatePoints(dimensions, settings.particles), sharedRandom('draws'))) };
  }
  return latest.white;
}

/**
 * Draws particles from Gaussians. To the letter they are fresh and the sensor's own. With the guards, all sensors hold
 * one whitened set and turn it the same random way in each step, so that none has particles where no other has fitted.
 */
export class Draws {
  private readonly white: Points;
  private readonly steady: boolean;
  private readonly turns: number;

  constructor(
    private readonly context: FilterContext,
    private readonly points = allocatePoints(context.dimensions, context.settings.particles),
  ) {
    const { dimensions, settings } = context;
    this.steady = settings.guards;
    this.turns = context.sharedRandom('turns').uniform() * 2 ** 32;
    this.white = this.steady ? steadySet(context) : allocatePoints(dimensions, settings.particles);
  }

  /** The cloud holds until the next draw. */
  from({ mean, covariance }: Gaussian, step: number): Cloud {
    const { white, steady, context } = this;
    let map = cholesky(covariance);
    let unmap = invertLower(map);
    if (steady) {
      const turn = randomRotation(mean.length, hashStream(mixHash(this.turns, step)));
      map = multiply(map, turn);
      unmap = multiply(transpose(turn), unmap);
    } else fillNormal(white, context.random);
    return { points: transformPoints(white, map, mean, this.points), white, mean, map, unmap, steady };
  }
}
