import type { ScalarModel } from './measurement.js';

export const bearing: ScalarModel = {
  defaults: { sigma: 0.02, bias: 0 },
  unit: ' rad',
  // North is seldom known to better than a few degrees, and each antenna is mounted a little off.
  unknowns: [{ key: 'bias', mean: 0, spread: 0.1 }],
  ownSpread: () => 0.02,
  usualSigma: () => 0.12,
  jumpSpread: () => 0.5,
  formula:
    ({ bias, heading = 0 }) =>
    (dx, dy) =>
      Math.atan2(dy, dx) - heading + bias,
  // The elevation above the horizontal.
  second: (dx, dy, _squared, dz) => Math.atan2(dz, Math.hypot(dx, dy)),
  circular: true,
};
