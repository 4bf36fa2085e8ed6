import { type Gaussian, select, withMarginal, withRest } from '../math/gaussian.js';
import type { Label } from '../models/measurement.js';
import type { LearningPlan } from './plan.js';

/** The variance of a diffuse prior. It is more than any, and yet its inverse is not taken for rounding error. */
export const DIFFUSE = 1e23;

type Needs = Pick<LearningPlan, 'usesVelocity' | 'drifting' | 'nuisances'>;

/**
 * What the readings depend on, and so what one sum is over. In order, that is the position, the velocity, the drifting
 * parameters, the calibration's level and the nuisance variables. Only the position is always there.
 */
export class Variables {
  readonly velocityAt: number | undefined;
  readonly driftAt: number;
  readonly levelAt: number | undefined;
  /** The first `tracked` entries belong to the track's state. The model is nonlinear in the first `nonlinear`. */
  readonly tracked: number;
  readonly nonlinear: number;
  readonly size: number;

  /** Only a search `freesLevel`. */
  constructor(
    readonly dimensions: number,
    private readonly needs: Needs,
    freesLevel = false,
  ) {
    this.velocityAt = needs.usesVelocity ? dimensions : undefined;
    this.driftAt = needs.usesVelocity ? 2 * dimensions : dimensions;
    this.tracked = this.driftAt + needs.drifting.length;
    this.levelAt = freesLevel ? this.tracked : undefined;
    this.nonlinear = this.tracked + Number(freesLevel);
    this.size = this.nonlinear + needs.nuisances.length;
  }

  nuisanceAt(label: Label): number {
    return this.nonlinear + this.needs.nuisances.indexOf(label);
  }

  /** A nuisance variable is new in each scan, so nothing is known of it. */
  priorOf(state: Gaussian, levelVariance = 0): Gaussian {
    const tracked =
      this.size === this.tracked && state.mean.length === this.size ? state : select(state, this.placesIn(state));
    if (this.size === this.tracked) return tracked;
    return withRest(tracked, [...(this.levelAt ? [levelVariance] : []), ...this.needs.nuisances.map(() => DIFFUSE)]);
  }

  /** The state once these variables have that posterior. The rest of it follows through its correlation with them. */
  stateAfter(state: Gaussian, posterior: Gaussian): Gaussian {
    const places = this.placesIn(state);
    return withMarginal(state, places, select(posterior, [...places.keys()]));
  }

  withoutLevel(all: Gaussian): Gaussian {
    return select(
      all,
      [...all.mean.keys()].filter((i) => i !== this.levelAt),
    );
  }

  /** No reading has yet said anything of that entry, or by default of some nuisance variable. */
  isDiffuse({ covariance }: Gaussian, at?: number): boolean {
    return covariance.some((row, i) => i === (at ?? i) && 2 * row[i] > DIFFUSE);
  }

  /** A state is that of the motion, and then the drifting parameters. */
  private placesIn({ mean }: Gaussian): number[] {
    const { driftAt, tracked } = this;
    const places: number[] = [];
    for (let i = 0; i < tracked; i++) places.push(i < driftAt ? i : mean.length - tracked + i);
    return places;
  }
}
