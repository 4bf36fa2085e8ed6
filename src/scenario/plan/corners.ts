import { MOST_GLOBE_METRES, metresAway, toMetres } from '../../core/math/globe.js';
import type { Polygon } from '../../core/math/polygon.js';
import { InputError } from '../../errors.js';
import type { Layout } from './layout.js';

/** No room is a smaller share of the field than this. A polygon in degrees, taken for metres, is a hundred times smaller still. */
const LEAST_SHARE = 1e-3;
/** Where latitude and longitude are nearly equal, either order may be near the sensors. The wrong one is so many times as far. */
const TELLING_RATIO = 10;

/** The corners of `key` in metres. Among sensors that are given in degrees, those that are near them as `[lat, lon]` are meant so. */
export function inMetres(key: string, corners: Polygon, { globe, field }: Layout): Polygon {
  const fieldMetres = Math.hypot(field.high[0] - field.low[0], field.high[1] - field.low[1]);
  if (globe) {
    const farthest = (places: Polygon): number =>
      Math.max(...places.map((place) => (Math.abs(place[0]) > 90 ? Infinity : metresAway(globe, place))));
    const [asGiven, swapped] = [farthest(corners), farthest(corners.map(([lon, lat]) => [lat, lon]))];
    if (
      swapped < MOST_GLOBE_METRES &&
      asGiven > Math.min(MOST_GLOBE_METRES, TELLING_RATIO * Math.max(swapped, fieldMetres))
    )
      throw new InputError(`${key} has its corners as [lon, lat], which is GeoJSON's order. Write them as [lat, lon]`);
    if (asGiven < MOST_GLOBE_METRES) return corners.map((corner) => toMetres(globe, corner));
  }
  const width = Math.max(...corners.map(([x, y]) => Math.hypot(x - corners[0][0], y - corners[0][1])));
  if (width >= Math.min(1, LEAST_SHARE * fieldMetres)) return corners;
  const need = globe ? `lie within ${MOST_GLOBE_METRES / 1000} km of the first sensor` : 'go with sensors in lat,lon';
  throw new InputError(
    `${key} is only ${Number(width.toPrecision(2))} m wide. If its corners are in degrees, they must ${need}`,
  );
}
