// Sensors that miss the target, or read what is not there. The likelihood is that of probabilistic data association.

import { squaredDistance, type Vector } from '../math/matrix.js';
import { type Points, scratchArray } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { AdditiveNoise, Covariates, Detector, Measurement, Observation, Reading } from './measurement.js';

/** The scenario's `reach`, `detection` and `clutter`, and the distance up to which false readings go. */
export interface DetectionSettings {
  reach?: number;
  chance: number;
  clutter: number;
  farthest: number;
}

/** A filter takes no reading, and no silence, to be less likely than this, so that one surprise rules out no place. */
const LEAST_CHANCE = 0.01;
/** To a filter, the chance of a reading falls over this share of the reach, since no fit follows a sheer edge. */
const EDGE_SHARE = 0.005;

const sumsArray = scratchArray();

/** What a model must give, for there to be clutter. */
export interface Cluttered {
  /** The least and the most that a false reading can be. */
  span(farthestMetres: number): [number, number];
  /** Adds f(reading | target) of each reading, for each target. */
  addDensities(into: Float64Array, targets: Points, observation: Observation): void;
}

export class Detecting implements Measurement, Detector {
  readonly additive: AdditiveNoise | undefined;
  readonly usesVelocity: boolean | undefined;
  readonly uses: readonly string[] | undefined;
  readonly detector: Detector = this;
  readonly hasReach: boolean;
  readonly clutterDensity: number;
  private readonly span: [number, number];

  constructor(
    private readonly model: Measurement & Partial<Cluttered>,
    private readonly settings: DetectionSettings,
    private readonly dimensions: number,
  ) {
    [this.additive, this.usesVelocity, this.uses] = [model.additive, model.usesVelocity, model.uses];
    this.hasReach = settings.reach !== undefined;
    this.span = (settings.clutter > 0 && model.span?.(settings.farthest)) || [0, 1];
    this.clutterDensity = settings.clutter / (this.span[1] - this.span[0]);
  }

  chanceAt(target: Vector, sensor: Vector): number {
    return this.chanceOver(this.metresBetween(target, sensor));
  }

  addLogLikelihood(into: Float64Array, targets: Points, observation: Observation): void {
    const { clutterDensity, dimensions, hasReach, model } = this;
    const { position, readings } = observation;
    const hasClutter = clutterDensity > 0;
    if (!hasClutter) model.addLogLikelihood(into, targets, observation);
    if (!hasReach && (!hasClutter || readings.length === 0)) return;
    const densities = sumsArray(into.length).fill(0);
    if (hasClutter) model.addDensities?.(densities, targets, observation);
    const usual = this.chanceOver(0);
    for (let j = 0; j < into.length; j++) {
      let squared = 0;
      for (let i = 0; hasReach && i < dimensions; i++) squared += (targets[i][j] - position[i]) ** 2;
      const chance = hasReach ? this.chanceOver(Math.sqrt(squared)) : usual;
      // Either the target was missed and all readings are false, or one of them is the target's.
      if (hasClutter) into[j] += Math.log(1 - chance + (chance * densities[j]) / clutterDensity);
      else into[j] += Math.log(readings.length > 0 ? Math.max(chance, LEAST_CHANCE) : 1 - chance);
    }
  }

  sample(target: Vector, sensor: Vector, random: Random, given?: Covariates): Reading {
    return this.model.sample(target, sensor, random, given);
  }

  detects(target: Vector, sensor: Vector, random: Random): boolean {
    const { chance, reach = Number.POSITIVE_INFINITY } = this.settings;
    return random.uniform() < chance && this.metresBetween(target, sensor) <= reach;
  }

  /** Their number is Poisson: it counts the arrivals, an exponential time apart, within the mean. */
  falseReadings(random: Random): Reading[] {
    const [[low, high], readings] = [this.span, [] as Reading[]];
    const wait = (): number => -Math.log(1 - random.uniform());
    for (let time = wait(); time < this.settings.clutter; time += wait())
      readings.push([low + (high - low) * random.uniform()]);
    return readings;
  }

  private chanceOver(metres: number): number {
    const { chance, reach } = this.settings;
    const within = reach === undefined ? 1 : 1 / (1 + Math.exp((metres - reach) / (EDGE_SHARE * reach)));
    return Math.min(chance, 1 - LEAST_CHANCE) * within;
  }

  private metresBetween(target: Vector, sensor: Vector): number {
    return Math.sqrt(squaredDistance(target.slice(0, this.dimensions), sensor));
  }
}
