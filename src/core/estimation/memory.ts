// What a sensor has learned, as plain data. A state file stores it, so a change here needs a new format there.

import type { Gaussian } from '../math/gaussian.js';
import type { Matrix, Vector } from '../math/matrix.js';

export interface CalibrationMemory {
  shared: Gaussian;
  /** One for each sensor at hand that learns. */
  owns: Gaussian[];
  offsetVariance: number;
  skewVariance: number;
  scaleVariance: number;
  levelVariance: number;
  /** `Calibration`'s `biasCovariance` and `varyingBias`. */
  lasting: Matrix;
  wandering: Matrix;
  /** Where the target was at the last calibration. */
  place?: Vector;
}

export interface NoiseMemory {
  correlated: number;
  soundness: number;
  offsetVariance: number;
  skewVariance: number;
  scaleVariance: number;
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
