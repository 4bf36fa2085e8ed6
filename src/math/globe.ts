import geographiclib from 'geographiclib-geodesic';
import type { Vector } from './matrix.js';

const { WGS84 } = geographiclib.Geodesic;
const DEGREE = Math.PI / 180;

/** WGS 84 degrees. */
export type LatLon = readonly [lat: number, lon: number];

/** Metres east and north of `centre`, in the azimuthal equidistant projection. */
export function toMetres(centre: LatLon, [lat, lon]: LatLon): number[] {
  const { s12 = 0, azi1 = 0 } = WGS84.Inverse(centre[0], centre[1], lat, lon);
  return [s12 * Math.sin(azi1 * DEGREE), s12 * Math.cos(azi1 * DEGREE)];
}

/** To 10⁻¹⁰ of a degree, which is a hundredth of a millimetre. */
export function toDegrees(centre: LatLon, [east, north]: Vector): LatLon {
  const { lat2 = 0, lon2 = 0 } = WGS84.Direct(
    centre[0],
    centre[1],
    Math.atan2(east, north) / DEGREE,
    Math.hypot(east, north),
  );
  return [Number(lat2.toFixed(10)), Number(lon2.toFixed(10))];
}
