// Probabilistic data association: of a step's readings at most one is the target's, and the rest are clutter.

import type { Gaussian } from '../../math/gaussian.js';
import type { Detector } from '../../models/measurement.js';
import type { SensorModel } from '../sensor-model.js';
import type { Tally } from './factor.js';
import { soundModes, type Weighing } from './noise.js';
import type { ResidualLikelihood } from './residual-factor.js';
import type { Sample } from './sample.js';

/** A sensor is suspect once chance would give so many misses in a row less often than this. */
const FALSE_ALARM = 0.02;
/** With no record of its own, a miss counts as the last of so many in a row. */
const ASSUMED_MISSES = 32;

/**
 * Weighs the readings as one. All is in sigmas: their `innovations`, the `spread` that is not noise, and the `density` of
 * clutter. The shift is from the first reading to their mean by the odds of each, and the likelihood is against clutter alone.
 */
export function associate(innovations: readonly number[], spread: number, chance: number, density: number): Weighing {
  const variance = 1 + spread;
  const peak = chance / (density * Math.sqrt(2 * Math.PI * variance));
  const odds = innovations.map((innovation) => peak * Math.exp((-0.5 * innovation * innovation) / variance));
  const found = odds.reduce((a, b) => a + b);
  const meanOf = (of: (innovation: number) => number): number =>
    found > 0 ? odds.reduce((sum, own, i) => sum + own * of(innovations[i]), 0) / found : 0;
  const mean = meanOf((innovation) => innovation);
  const total = 1 - chance + found;
  return {
    modes: soundModes(found / total),
    precision: found / total / (variance + meanOf((innovation) => (innovation - mean) ** 2)),
    shift: innovations[0] - mean,
    logLikelihood: Math.log(total),
  };
}

/** The likelihood of a sample among clutter. Its residual is that of the first candidate. */
export class Association implements ResidualLikelihood {
  readonly power = 1;
  readonly lastMiss = 0;

  /** `misses` are the steps in a row in which no reading was the target's. */
  constructor(
    private readonly sample: Sample,
    private readonly model: SensorModel,
    private readonly detector: Detector,
    private readonly misses = ASSUMED_MISSES,
  ) {}

  static isMissed({ modes }: Weighing): boolean {
    return modes[0] < 0.5;
  }

  weigh(residual: number, spread: number, sigma: number, region: Gaussian): Weighing {
    const innovations = this.residualsFrom(residual * sigma).map((each) => each / sigma);
    return associate(innovations, spread, this.chanceIn(region), sigma * this.detector.clutterDensity);
  }

  suspicionOf(weighing: Weighing, region: Gaussian): number {
    return Number(Association.isMissed(weighing) && (1 - this.chanceIn(region)) ** (this.misses + 1) < FALSE_ALARM);
  }

  votesOn(weighing: Weighing | undefined, region: Gaussian): Partial<Tally> {
    const { sensor } = this.sample;
    // Beyond its reach, whatever it has is clutter.
    if (!(2 * this.chanceIn(region) > this.detector.chanceAt(sensor, sensor))) return {};
    return { heard: 1, fresh: 1, suspects: weighing ? this.suspicionOf(weighing, region) : 0 };
  }

  roughSquareOf(_residual: number, innovation: number): number {
    return Math.min(...this.residualsFrom(innovation).map((each) => each * each));
  }

  private residualsFrom(first: number): number[] {
    const { candidates = [], value } = this.sample;
    return candidates.map((each) => this.model.residual(each + first, value));
  }

  private chanceIn({ mean }: Gaussian): number {
    return this.detector.chanceAt(mean, this.sample.sensor);
  }
}
