import { type ScalarModel, SKEW } from './measurement.js';

/** In m/s. */
const LIGHT_IN_AIR = 299_702_547;
const FASTEST_SOUND = 20_000;

/** Devices that cover more ground time less finely: some 0.2 m in a room, a metre in a lake, and 50 m across a country. */
const usualMetres = (fieldMetres: number): number => 0.07 * Math.sqrt(fieldMetres);

/** When a ping arrived, in seconds after it was sent. The sum finds out when that was. */
export const toa: ScalarModel = {
  defaults: { sigma: 0.1, bias: 0, speed: LIGHT_IN_AIR },
  optionalKeys: ['scale'],
  unit: ' s',
  label: 'ping',
  isDelayed: true,
  perMetre: ({ speed }) => 1 / speed,
  // A delay that all receivers share is the same as a later ping.
  // Sound's speed changes by a few hundredths with the weather, and a plain crystal is good to 20 ppm.
  unknowns: [
    { key: 'bias', mean: 0, spread: 0 },
    { key: 'scale', mean: 1, spread: 0.02, plausible: [0.8, 1.25] },
  ],
  skewSpread: 2e-5,
  // Radio's speed is known, and its receivers are of no use unless their clocks are locked.
  exact: ({ speed = LIGHT_IN_AIR }) => (speed > FASTEST_SOUND ? ['scale', SKEW] : []),
  ownSpread: (fieldMetres) => usualMetres(fieldMetres) / 2,
  usualSigma: usualMetres,
  jumpSpread: () => 0,
  formula:
    ({ bias, speed, scale = 1 }) =>
    (_dx, _dy, squared) =>
      (scale * Math.sqrt(squared)) / speed + bias,
};
