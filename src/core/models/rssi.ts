import type { ScalarModel } from './measurement.js';

/** Keeps the logarithm finite when the target passes through the sensor. */
const NEAREST_METRES = 0.01;

export const rssi: ScalarModel = {
  defaults: { sigma: 4, power: -40, exponent: 2 },
  unit: ' dB',
  // At 1 m, beacons give about -60 dBm and Wi-Fi about -35. Free space has an exponent of 2.
  unknowns: [
    { key: 'power', mean: -55, spread: 20, driftSeconds: 20000, plausible: [-110, 10] },
    { key: 'exponent', mean: 2, spread: 0.7, plausible: [0.7, 6] },
  ],
  isCensored: true,
  shadowing: { sigma: 5, seconds: 0.7 },
  // A tag and a receiver are seldom at one height, and no signal keeps rising up close.
  realKeys: { nearMetres: 1 },
  ownSpread: () => 2,
  usualSigma: () => 7,
  jumpSpread: () => 14,
  formula:
    ({ power, exponent, nearMetres = 0 }) =>
    (_dx, _dy, squared) =>
      power - 5 * exponent * Math.log10(Math.max(squared + nearMetres * nearMetres, NEAREST_METRES * NEAREST_METRES)),
};
