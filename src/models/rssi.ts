import type { ScalarModel } from './measurement.js';

/** Keeps the logarithm finite when the target passes through the sensor. */
const NEAREST_METRES = 0.01;

export const rssi: ScalarModel = {
  defaults: { sigma: 4, power: -40, exponent: 2 },
  formula:
    ({ power, exponent }) =>
    (_dx, _dy, squared) =>
      power - 5 * exponent * Math.log10(Math.max(squared, NEAREST_METRES * NEAREST_METRES)),
};
