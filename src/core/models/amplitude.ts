import type { ScalarModel } from './measurement.js';

/** Keeps the reading finite when the target passes through the sensor. */
const NEAREST_METRES = 0.2;
const FLOOR = NEAREST_METRES * NEAREST_METRES;

export const amplitude: ScalarModel = {
  defaults: { sigma: 0.00707, amplitude: 10, exponent: 2 },
  optionalKeys: ['softening'],
  unit: '',
  // The unit is the user's, so the first readings decide. Fading runs from 1 (pressure) to over 3 (power, indoors).
  unknowns: [
    { key: 'amplitude', mean: 10, spread: 5, relative: true },
    { key: 'exponent', mean: 2, spread: 0.5, plausible: [0.7, 6] },
  ],
  ownSpread: () => 0.05,
  usualSigma: (_fieldMetres, reading) => 0.1 * Math.abs(reading),
  jumpSpread: () => 1,
  formula: ({ amplitude, exponent, softening }) =>
    softening > 0
      ? (_dx, _dy, squared) => amplitude / (squared ** (exponent / 2) + softening)
      : exponent === 2
        ? (_dx, _dy, squared) => amplitude / Math.max(squared, FLOOR)
        : (_dx, _dy, squared) => amplitude * Math.exp(-0.5 * exponent * Math.log(Math.max(squared, FLOOR))),
};
