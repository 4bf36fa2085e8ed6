import { squaredDistance } from '../../core/math/matrix.js';
import { LENGTH_UNITS } from '../../scenario/units.js';
import type { ResidualStatistics } from './residual-statistics.js';

/** From the longest down. */
const UNITS = ['m', 'ft', 'dm', 'cm', 'mm'] as const;
/** Noise and walls break the triangle inequality by up to this share of the sensors' distances. */
const TRIANGLE_SLACK = 0.03;

/**
 * Wherever the target is, two ranges differ by no more than their sensors' distance, and add up to no less. This sums up
 * how far they break that in each unit, which needs no track.
 */
export class UnitCheck {
  private readonly excesses = UNITS.map(() => 0);
  private distances = 0;

  /** Takes the sensors that have had a range in this step or lately. */
  add(sensors: readonly ResidualStatistics[]): void {
    for (const [i, a] of sensors.entries()) {
      // Each against the next two, so that a large network stays quick.
      for (const b of sensors.slice(i + 1, i + 3)) {
        const apart = Math.sqrt(squaredDistance(a.position, b.position));
        this.distances += apart;
        for (const [u, name] of UNITS.entries()) {
          const metres = LENGTH_UNITS[name];
          this.excesses[u] += Math.max(
            0,
            metres * Math.abs(a.value - b.value) - apart,
            apart - metres * (a.value + b.value),
          );
        }
      }
    }
  }

  /** The longest unit in which the values could be true ranges, unless that is metres. */
  get likelyUnit(): string | undefined {
    const unit = UNITS.find((_, u) => this.excesses[u] < TRIANGLE_SLACK * this.distances);
    return unit === 'm' ? undefined : unit;
  }
}
