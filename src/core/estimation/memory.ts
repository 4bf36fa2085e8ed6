// What a sensor has learned, as plain data. A state file stores it, so a change here needs a new format there.

import type { Gaussian } from '../math/gaussian.js';
import type { Matrix, Vector } from '../math/matrix.js';

/** Before any reading: of the sensors' offsets, of their clocks' skews and of the common scale, each in its usual spreads. */
export interface PriorVariances {
  offsetVariance: number;
  skewVariance: number;
  scaleVariance: number;
}

export function priorVariancesOf({ offsetVariance, skewVariance, scaleVariance }: PriorVariances): PriorVariances {
  return { offsetVariance, skewVariance, scaleVariance };
}

export interface CalibrationMemory extends PriorVariances {
  shared: Gaussian;
  /** One for each sensor at hand that learns. */
  owns: Gaussian[];
  levelVariance: number;
  /** `Calibration`'s `biasCovariance` and `varyingBias`. */
  lasting: Matrix;
  wandering: Matrix;
  /** Where the target was at the last calibration. */
  place?: Vector;
}

export interface NoiseMemory extends PriorVariances {
  correlated: number;
  soundness: number;
  windows: number;
}

export interface SensorMemory {
  /** The offset that it started from, its noise's level, and for each channel the shares of the noise's modes. */
  inherited: number;
  level?: Gaussian;
  shares: Vector[];
  /** The time from which its clock's skew counts. */
  epoch?: number;
}

/** Of one target. */
export interface TrackMemory {
  calibration?: CalibrationMemory;
  /** The drifting parameters. */
  drift: Gaussian;
  noise: NoiseMemory;
  sensors: SensorMemory[];
  /** For each bank, the weights of its levels. */
  motion: Vector[];
  /** The state and its time, if it was trusted. */
  track?: { time: number; state: Gaussian };
}

/** All of one sensor's. The one target has an empty name. */
export interface Memory {
  targets: Array<[string, TrackMemory]>;
  /** See `EstimationContext.offsets`. */
  offsets: Array<[number, { mean: number; variance: number }]>;
}

/** The memories of all sensors as that of one estimator with them all at hand. It has the targets that all remember. */
export function joinedMemory(all: ReadonlyArray<Memory | undefined>): Memory {
  const known = all.map((memory) => new Map(memory?.targets));
  const targets = [...(known[0] ?? [])].flatMap(([target, first]): Memory['targets'] => {
    const parts = known.flatMap((own) => own.get(target) ?? []);
    if (parts.length < all.length) return [];
    const owns = parts.flatMap(({ calibration }) => calibration?.owns ?? []);
    const sensors = parts.flatMap((part) => part.sensors);
    return [[target, { ...first, sensors, calibration: first.calibration && { ...first.calibration, owns } }]];
  });
  return { targets, offsets: all.flatMap((memory) => memory?.offsets ?? []) };
}

/** One sensor's share of that. Only those that are `learners` have entries in the calibration. */
export function ownMemory({ targets, offsets }: Memory, sensor: number, learners: readonly boolean[]): Memory {
  const at = learners.slice(0, sensor).filter(Boolean).length;
  return {
    targets: targets.map(([target, { calibration, sensors, ...rest }]) => {
      const owns = calibration?.owns.slice(at, at + Number(learners[sensor])) ?? [];
      return [target, { ...rest, sensors: [sensors[sensor]], calibration: calibration && { ...calibration, owns } }];
    }),
    offsets: offsets.filter(([k]) => k === sensor),
  };
}
