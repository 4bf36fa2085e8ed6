import type { ScalarModel } from './measurement.js';

export const range: ScalarModel = {
  defaults: { sigma: 0.1, scale: 1, bias: 0 },
  formula:
    ({ scale, bias }) =>
    (_dx, _dy, squared) =>
      scale * Math.sqrt(squared) + bias,
};
