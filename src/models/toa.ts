import type { ScalarModel } from './measurement.js';

/** In m/s. */
const LIGHT_IN_AIR = 299_702_547;

/** Devices that cover more ground time less finely: some 0.2 m in a room, a metre in a lake, and 50 m across a country. */
const usualMetres = (fieldMetres: number): number => 0.07 * Math.sqrt(fieldMetres);

/** When a ping arrived, in seconds after it was sent. The sum finds out when that was. */
export const toa: ScalarModel = {
  defaults: { sigma: 0.1, bias: 0, speed: LIGHT_IN_AIR },
  unit: ' s',
  label: 'ping',
  perMetre: ({ speed }) => 1 / speed,
  // A delay that all receivers share is the same as a later ping.
  unknowns: [{ key: 'bias', mean: 0, spread: 0 }],
  ownSpread: (fieldMetres) => usualMetres(fieldMetres) / 2,
  usualSigma: usualMetres,
  jumpSpread: () => 0,
  formula:
    ({ bias, speed }) =>
    (_dx, _dy, squared) =>
      Math.sqrt(squared) / speed + bias,
};
