import type { Label } from '../../models/measurement.js';
import type { SensorModel } from '../sensor-model.js';
import { DIFFUSE } from '../variables.js';

/** An error that readings share, and that adds to each of them. */
export interface Nuisance {
  /** What one unit of its variable adds to a reading. */
  slopeOf(model: SensorModel): number;
  /** The variance of its mean over many scans. */
  meanVariance: number;
  /** It is the same in later steps, as nearly as a search needs. */
  persists: boolean;
  /** It is one more sensor's noise, and so is near 0 unless that sensor is at fault. */
  isNoise: boolean;
}

export const NUISANCES: Readonly<Record<Label, Nuisance>> = {
  // The time at which a ping was sent, in metres.
  ping: { slopeOf: (model) => model.perMetre, meanVariance: DIFFUSE, persists: false, isNoise: false },
  // The error of the sensor that differences are taken against, in sigmas.
  reference: { slopeOf: (model) => model.sigmaAt(0), meanVariance: 1, persists: true, isNoise: true },
};
