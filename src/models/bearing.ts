import type { ScalarModel } from './measurement.js';

export const bearing: ScalarModel = {
  defaults: { sigma: 0.02, bias: 0 },
  formula:
    ({ bias }) =>
    (dx, dy) =>
      Math.atan2(dy, dx) + bias,
  circular: true,
};
