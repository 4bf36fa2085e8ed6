// Which named zone a target is in. It is worked out from positions alone, so no sensor sends anything for it.

import { type Gaussian, varianceAlong } from '../../core/math/gaussian.js';
import { isInside, nearestOnEdge, type Polygon, surfaceOf } from '../../core/math/polygon.js';
import { inMetres } from '../../scenario/plan/corners.js';
import type { Plan } from '../../scenario/plan/plan.js';

export interface Zone {
  name: string;
  /** In metres, in the user's coordinates. */
  corners: Polygon;
}

export function zonesOf({ scenario: { zones }, layout }: Pick<Plan, 'scenario' | 'layout'>): Zone[] | undefined {
  return (
    zones &&
    Object.entries(zones).map(([name, corners]) => ({ name, corners: inMetres(`zones.${name}`, corners, layout) }))
  );
}

/** The odds from which evidence is commonly called substantial. */
const CLEAR_ODDS = 3;
/** The logarithm of the odds that a normal value is under d is about this times d. */
const LOGISTIC_SLOPE = 1.7;
/** Positions that are closer in time than this share their error, so together they count as one. */
const WOBBLE_SECONDS = 1;
/** An error that is wider than this share of a zone is one that lasts, which no wait would average out. */
const MOST_WOBBLE_SHARE = 1 / 8;

/**
 * Follows one target from zone to zone, by a sequential test: while its mean is in another zone the odds for moving
 * multiply, until they are clear. So a slight lead must last, and an ellipse that merely grows changes nothing.
 * Null stands for the outside of all zones.
 */
export class ZoneFollower {
  private readonly zones: readonly Zone[];
  private present: string | null | undefined;
  private odds = 1;
  private readonly weight: number;

  constructor(zones: readonly Zone[], stepSeconds: number) {
    this.weight = Math.min(1, stepSeconds / WOBBLE_SECONDS);
    // Where zones overlap the smallest counts, as a desk does in its office.
    this.zones = zones.toSorted((a, b) => Math.abs(surfaceOf(a.corners)) - Math.abs(surfaceOf(b.corners)));
  }

  /** The zone after this position. */
  follow(position: Gaussian): string | null {
    const next = this.zoneAt(position.mean[0], position.mean[1]);
    if (this.present === undefined) this.present = next;
    this.odds = next === this.present ? 1 : Math.max(1, this.odds * this.oddsOf(next, position) ** this.weight);
    if (this.odds >= CLEAR_ODDS) [this.present, this.odds] = [next, 1];
    return this.present;
  }

  /** That the target is beyond the edge which it must have crossed: the present zone's, or else that of the `next`. */
  private oddsOf(next: string | null, { mean: [x, y], covariance }: Gaussian): number {
    const edges = this.zones.filter(({ name }) => name === next || name === this.present);
    const left = edges.find(({ name, corners }) => name === this.present && !isInside(corners, x, y));
    const { corners } = left ?? edges.find(({ name }) => name === next) ?? edges[0];
    const { point, distance } = nearestOnEdge(corners, x, y);
    if (distance === 0) return 1;
    const sigma = Math.sqrt(varianceAlong([point[0] - x, point[1] - y], covariance)) / distance;
    const deviations = distance / Math.min(sigma, MOST_WOBBLE_SHARE * Math.sqrt(Math.abs(surfaceOf(corners))));
    return Math.exp(LOGISTIC_SLOPE * deviations);
  }

  private zoneAt(x: number, y: number): string | null {
    return this.zones.find(({ corners }) => isInside(corners, x, y))?.name ?? null;
  }
}
