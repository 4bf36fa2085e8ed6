import { type Gaussian, select, withMarginal, withRest } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import type { Covariates, Label } from '../models/measurement.js';
import type { LearningPlan } from './plan.js';

/** The variance of a diffuse prior. It is more than any, and yet its inverse is not taken for rounding error. */
export const DIFFUSE = 1e23;

type Needs = Pick<LearningPlan, 'uses' | 'usesVelocity' | 'drifting' | 'nuisances'>;

/**
 * What the readings depend on, and so what one sum is over. In order, that is the position, the velocity, other named components, the drifting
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
    this.driftAt = dimensions + needs.uses.length;
    this.tracked = this.driftAt + needs.drifting.length;
    this.levelAt = freesLevel ? this.tracked : undefined;
    this.nonlinear = this.tracked + Number(freesLevel);
    this.size = this.nonlinear + needs.nuisances.length;
  }

  /** Where the variable of this name is. */
  at(name: string): number {
    return this.dimensions + this.needs.uses.findIndex((each) => each.name === name);
  }

  /** Of these values of the variables: the velocity and the named components, where readings depend on them. */
  covariatesIn(values: Vector): Pick<Covariates, 'velocity' | 'state'> {
    const { dimensions, needs, velocityAt } = this;
    return {
      velocity: velocityAt ? values.slice(velocityAt, velocityAt + dimensions) : undefined,
      state: Object.fromEntries(needs.uses.map(({ name }, i) => [name, values[dimensions + i]])),
    };
  }

  nuisanceAt(label: Label): number {
    return this.nonlinear + this.needs.nuisances.indexOf(label);
  }

  /** A nuisance variable is new in each scan, so nothing is known of it. */
  priorOf(state: Gaussian, levelVariance = 0): Gaussian {
    const isWhole = this.needs.uses.length === 0 && this.size === this.tracked && state.mean.length === this.size;
    const tracked = isWhole ? state : select(state, this.placesIn(state));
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
    const { dimensions, driftAt, needs, tracked } = this;
    const places: number[] = [];
    for (let i = 0; i < dimensions; i++) places.push(i);
    for (const { place } of needs.uses) places.push(place);
    for (let i = driftAt; i < tracked; i++) places.push(mean.length - tracked + i);
    return places;
  }
}
