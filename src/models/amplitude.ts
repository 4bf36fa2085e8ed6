import type { ScalarModel } from './measurement.js';

/** Keeps the reading finite when the target passes through the sensor. */
const NEAREST_METRES = 0.2;
const FLOOR = NEAREST_METRES * NEAREST_METRES;

export const amplitude: ScalarModel = {
  defaults: { sigma: 0.00707, amplitude: 10, exponent: 2 },
  formula: ({ amplitude, exponent }) =>
    exponent === 2
      ? (_dx, _dy, squared) => amplitude / (squared > FLOOR ? squared : FLOOR)
      : (_dx, _dy, squared) => amplitude * Math.exp(-0.5 * exponent * Math.log(Math.max(squared, FLOOR))),
};
