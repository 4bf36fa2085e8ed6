import { type Globe, horizonAt } from '../math/globe.js';
import { apply, type Vector } from '../math/matrix.js';
import type { Formula, ModelParameters, ScalarModel } from './measurement.js';

/** What a sensor on the Earth needs to find its own horizon, wherever it moves. `origin` is that of its positions. */
export function horizonKeys({ lat, dimensions }: Globe, origin: Vector): ModelParameters {
  return { globeLat: lat, globeEast: origin[0], globeNorth: origin[1], globeDimensions: dimensions };
}

/** An angle to the target, which on the Earth is measured from the sensor's own east, north and up. */
function fromHorizon(
  { globeLat, globeEast, globeNorth }: ModelParameters,
  angle: (east: number, north: number, up: number) => number,
): Formula {
  if (globeLat === undefined) return (dx, dy, _squared, dz) => angle(dx, dy, dz);
  return (dx, dy, _squared, dz, _velocity, [x, y] = [0, 0]) => {
    const [east, north, up] = apply(horizonAt(globeLat, globeEast + x, globeNorth + y), [dx, dy, dz]);
    return angle(east, north, up);
  };
}

export const bearing: ScalarModel = {
  defaults: { sigma: 0.02, bias: 0 },
  optionalKeys: ['heading'],
  unit: ' rad',
  // North is seldom known to better than a few degrees, and each antenna is mounted a little off.
  unknowns: [{ key: 'bias', mean: 0, spread: 0.1 }],
  ownSpread: () => 0.02,
  usualSigma: () => 0.12,
  jumpSpread: () => 0.5,
  formula: ({ bias, heading = 0, ...keys }) =>
    fromHorizon(keys, (east, north) => Math.atan2(north, east) - heading + bias),
  // The elevation above the horizontal. In the plane the target follows the ground, so no horizon tilts against it.
  second: (keys) =>
    fromHorizon(keys.globeDimensions > 2 ? keys : {}, (east, north, up) => Math.atan2(up, Math.hypot(east, north))),
  circular: true,
};
