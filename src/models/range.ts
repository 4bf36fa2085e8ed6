import type { ScalarModel } from './measurement.js';

export const range: ScalarModel = {
  defaults: { sigma: 0.1, scale: 1, bias: 0 },
  unit: ' m',
  isRange: true,
  // An antenna delay that was never calibrated adds up to a metre, mostly the tag's. Clocks are far better than that.
  unknowns: [
    { key: 'bias', mean: 0, spread: 0.5 },
    { key: 'scale', mean: 1, spread: 0.02, drivenSpread: 0.1, plausible: [0.8, 1.25] },
  ],
  ownSpread: () => 0.05,
  usualSigma: (fieldMetres) => 0.03 * fieldMetres,
  jumpSpread: (fieldMetres) => 0.15 * fieldMetres,
  formula:
    ({ scale, bias }) =>
    (_dx, _dy, squared) =>
      scale * Math.sqrt(squared) + bias,
};
