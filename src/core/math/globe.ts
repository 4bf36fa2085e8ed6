// The local east-north-up frame of sensors that are given in WGS 84 degrees.

import { addVectors, apply, type Matrix, transpose, type Vector } from './matrix.js';

const DEGREE = Math.PI / 180;
const EQUATOR_METRES = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const SQUARED_ECCENTRICITY = FLATTENING * (2 - FLATTENING);
/** Each pass gains over two digits. */
const PASSES = 5;

/** The frame touches the Earth at the first sensor, where z is that sensor's height. */
export interface Globe {
  lat: number;
  lon: number;
  height: number;
  /** In two dimensions the target follows the ground. So all places are taken at the first sensor's height, and z stays a height. */
  dimensions: number;
}

/** The radius of curvature in the prime vertical. */
function radiusAt(radians: number): number {
  return EQUATOR_METRES / Math.sqrt(1 - SQUARED_ECCENTRICITY * Math.sin(radians) ** 2);
}

function earthCentred(lat: number, lon: number, height: number): Vector {
  const radius = radiusAt(lat * DEGREE);
  const across = (radius + height) * Math.cos(lat * DEGREE);
  const along = (radius * (1 - SQUARED_ECCENTRICITY) + height) * Math.sin(lat * DEGREE);
  return [across * Math.cos(lon * DEGREE), across * Math.sin(lon * DEGREE), along];
}

function geodetic([x, y, z]: Vector): number[] {
  const across = Math.hypot(x, y);
  let lat = Math.atan2(z, across * (1 - SQUARED_ECCENTRICITY));
  for (let pass = 0; pass < PASSES; pass++)
    lat = Math.atan2(z + SQUARED_ECCENTRICITY * radiusAt(lat) * Math.sin(lat), across);
  const height = across * Math.cos(lat) + z * Math.sin(lat) - EQUATOR_METRES ** 2 / radiusAt(lat);
  return [lat / DEGREE, Math.atan2(y, x) / DEGREE, height];
}

/** The directions of east, north and up. */
function axesAt({ lat, lon }: Globe): Matrix {
  const [[sinLat, sinLon], [cosLat, cosLon]] = [Math.sin, Math.cos].map((of) => [of(lat * DEGREE), of(lon * DEGREE)]);
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}

function offsetOf(globe: Globe, lat: number, lon: number, height: number): Vector {
  const offset = addVectors(earthCentred(lat, lon, height), earthCentred(globe.lat, globe.lon, globe.height), -1);
  return apply(axesAt(globe), offset);
}

/** The straight distance from the first sensor, heights aside. */
export function metresAway(globe: Globe, [lat, lon]: Vector): number {
  return Math.hypot(...offsetOf(globe, lat, lon, globe.height));
}

/** From a latitude, a longitude and perhaps a height. */
export function toMetres(globe: Globe, [lat, lon, ...heights]: Vector): number[] {
  const isInSpace = globe.dimensions > 2 && heights.length > 0;
  const [east, north, up] = offsetOf(globe, lat, lon, isInSpace ? heights[0] : globe.height);
  return [east, north, ...(isInSpace ? [globe.height + up] : heights)];
}

/** To 10⁻¹⁰ of a degree, which is a hundredth of a millimetre. In three dimensions the height follows. */
export function toDegrees(globe: Globe, [east, north, z]: Vector): number[] {
  const [centre, axes] = [earthCentred(globe.lat, globe.lon, globe.height), transpose(axesAt(globe))];
  const at = (up: number): number[] => geodetic(addVectors(centre, apply(axes, [east, north, up])));
  const isInSpace = globe.dimensions > 2 && z !== undefined;
  let up = isInSpace ? z - globe.height : 0;
  for (let pass = 0; pass < PASSES && !isInSpace; pass++) up -= at(up)[2] - globe.height;
  const [lat, lon, height] = at(up);
  return [Number(lat.toFixed(10)), Number(lon.toFixed(10)), ...(isInSpace ? [Number(height.toFixed(5))] : [])];
}

/** The directions of a sensor's own east, north and up, so many metres east and north of a first sensor at this latitude. */
export function horizonAt(lat: number, east: number, north: number): Matrix {
  const across = radiusAt(lat * DEGREE);
  const along = (across ** 3 * (1 - SQUARED_ECCENTRICITY)) / EQUATOR_METRES ** 2;
  const [upEast, upNorth] = [east / across, north / along];
  const up = [upEast, upNorth, Math.sqrt(1 - upEast ** 2 - upNorth ** 2)];
  const eastward = cross([0, Math.cos(lat * DEGREE), Math.sin(lat * DEGREE)], up);
  const ownEast = eastward.map((value) => value / Math.hypot(...eastward));
  return [ownEast, cross(up, ownEast), up];
}

function cross(a: Vector, b: Vector): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Out to here the plane's distances are true to a ten-thousandth. */
export const MOST_GLOBE_METRES = 100_000;
