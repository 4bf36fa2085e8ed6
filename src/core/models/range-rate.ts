import type { ScalarModel } from './measurement.js';

/** Keeps the reading finite when the target passes through the sensor. */
const NEAREST_METRES = 0.01;

/** How fast the distance to a sensor at rest grows. */
export const rangeRate: ScalarModel = {
  defaults: { sigma: 0.05, bias: 0 },
  unit: ' m/s',
  usesVelocity: true,
  // An oscillator that is off shifts every frequency, and the target's shifts them at all sensors.
  unknowns: [{ key: 'bias', mean: 0, spread: 0.1 }],
  ownSpread: () => 0.03,
  usualSigma: (fieldMetres) => 0.03 * Math.sqrt(fieldMetres),
  jumpSpread: () => 0.5,
  formula:
    ({ bias }) =>
    (dx, dy, squared, dz, [vx, vy, vz = 0] = [0, 0]) =>
      (dx * vx + dy * vy + dz * vz) / Math.max(Math.sqrt(squared), NEAREST_METRES) + bias,
};
