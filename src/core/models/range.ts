import { clamp } from '../math/recent.js';
import type { ScalarModel } from './measurement.js';

/** The scale's spread is the field's diagonal over this. Devices that span kilometres are precise again, to so many metres. */
const METRES_PER_SPREAD = 600;
const MOST_METRES_OFF = 20;

/**
 * In a room, ranges come from UWB or sound, whose scale is good to a few percent. Radios that span a larger field are rougher.
 * A free track would wander with a loose scale, and one that is driven by odometry cannot.
 */
const scaleSpread = (fieldMetres: number, isDriven: boolean): number =>
  isDriven ? 0.1 : clamp(Math.min(fieldMetres / METRES_PER_SPREAD, MOST_METRES_OFF / fieldMetres), 0.02, 0.06);

export const range: ScalarModel = {
  defaults: { sigma: 0.1, scale: 1, bias: 0 },
  unit: ' m',
  isRange: true,
  isDelayed: true,
  // An antenna delay that was never calibrated adds up to a metre, mostly the tag's. Clocks are far better than that.
  unknowns: [
    { key: 'bias', mean: 0, spread: 0.5 },
    { key: 'scale', mean: 1, spread: 0.02, spreadFor: scaleSpread, plausible: [0.8, 1.25] },
  ],
  ownSpread: () => 0.05,
  usualSigma: (fieldMetres) => 0.03 * fieldMetres,
  jumpSpread: (fieldMetres) => 0.15 * fieldMetres,
  formula:
    ({ scale, bias }) =>
    (_dx, _dy, squared) =>
      scale * Math.sqrt(squared) + bias,
};
