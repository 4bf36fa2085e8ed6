import type { ScalarModel } from './measurement.js';
import { range } from './range.js';
import { toa } from './toa.js';

/** A distance, less that to the reading's reference. `sigma` is the noise of one of the two. */
export const tdoa: ScalarModel = {
  defaults: { sigma: 0.1, bias: 0 },
  optionalKeys: ['scale'],
  unit: ' m',
  label: 'reference',
  // What all differences share is the delay of a reference that they share.
  unknowns: [{ key: 'bias', mean: 0, spread: 0.2 }, toa.unknowns[1]],
  exact: toa.exact,
  ownSpread: toa.ownSpread,
  usualSigma: toa.usualSigma,
  jumpSpread: range.jumpSpread,
  formula:
    ({ bias, scale = 1 }) =>
    (_dx, _dy, squared) =>
      scale * Math.sqrt(squared) + bias,
};
