// The degrees of a stored position. Release 0.1.0 had x and y in the azimuthal equidistant projection about the first sensor.

import geographiclib from 'geographiclib-geodesic';
import { toDegrees } from '../../core/math/globe.js';
import type { Vector } from '../../core/math/matrix.js';
import type { RunManifest } from './run-format.js';

const { WGS84 } = geographiclib.Geodesic;
const DEGREE = Math.PI / 180;

/** Where x and y are on the Earth, if the sensors were given in degrees. */
export type OnEarth = Pick<RunManifest, 'enu' | 'globe'>;

export function degreeTitles({ enu, globe }: OnEarth): string[] {
  return ['lat', 'lon', 'alt'].slice(0, enu?.dimensions ?? globe?.length ?? 0);
}

export function degreeCells({ enu, globe }: OnEarth, position: Vector): number[] {
  if (!globe) return enu ? toDegrees(enu, position) : [];
  const [east, north] = position;
  const { lat2 = 0, lon2 = 0 } = WGS84.Direct(...globe, Math.atan2(east, north) / DEGREE, Math.hypot(east, north));
  return [Number(lat2.toFixed(10)), Number(lon2.toFixed(10))];
}

/** A sensor's place as release 0.1.0 had it. */
export function equidistant(centre: { lat: number; lon: number }, [lat, lon, ...height]: Vector): number[] {
  const { s12 = 0, azi1 = 0 } = WGS84.Inverse(centre.lat, centre.lon, lat, lon);
  return [s12 * Math.sin(azi1 * DEGREE), s12 * Math.cos(azi1 * DEGREE), ...height];
}
