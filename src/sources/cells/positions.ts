import { type Globe, MOST_GLOBE_METRES, metresAway, toMetres } from '../../core/math/globe.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Column } from '../../scenario/recording-keys.js';
import type { Row, Table } from '../table/table.js';
import { numberReader } from './numbers.js';

export type PlaceColumns = Partial<Record<'x' | 'y' | 'lat' | 'lon', Column>>;

/** A reader of `lat,lon`, if the table has those in place of `x,y`. */
export function degreesReader(table: Table, named: PlaceColumns = {}): ((row: Row) => number[]) | undefined {
  const { x = 'x', lat = 'lat', lon = 'lon' } = named;
  if (named.lat === undefined && (table.find(x) !== undefined || table.find(lat) === undefined)) return undefined;
  const [latitude, longitude] = [lat, lon].map((name, i) => {
    const column = table.column(name);
    const read = numberReader(table, column, 'as written');
    const most = i === 0 ? 90 : 360;
    return (row: Row): number => {
      const degrees = read(row);
      return Math.abs(degrees) > most ? table.failAt(row, column, `expected degrees, up to ${most}`) : degrees;
    };
  });
  return (row) => [latitude(row), longitude(row)];
}

/** A reader of a place in metres, with NaN where it is missing. It is given the row's height, if there is one. */
export function placeReader(
  table: Table,
  globe: Globe | undefined,
  named: PlaceColumns = {},
  unit?: string | number,
): (row: Row, height: readonly number[]) => number[] {
  const readDegrees = degreesReader(table, named);
  if (!readDegrees) {
    const readers = [named.x ?? 'x', named.y ?? 'y'].map((axis) => numberReader(table, table.column(axis), unit));
    return (row, height) => [...readers.map((read) => read(row)), ...height];
  }
  if (!globe) return table.fail(table.header.line, 'it has lat and lon, so network.sensors must have them too');
  return (row, height) => {
    const degrees = [...readDegrees(row), ...height];
    if (degrees.some(Number.isNaN)) return degrees;
    const far = `that is over ${MOST_GLOBE_METRES / 1000} km from the first sensor. Are lat and lon swapped, or 0 for no fix?`;
    return metresAway(globe, degrees) > MOST_GLOBE_METRES ? table.fail(row.line, far) : toMetres(globe, degrees);
  };
}

/** A reader of a place that every row must have, and of `z` where a row has one. */
export function positionReader(table: Table, globe?: Globe): (row: Row) => number[] {
  const readPlace = placeReader(table, globe);
  const columns = [
    table.find('x') ?? table.column('lat'),
    table.find('y') ?? table.column('lon'),
    table.find('z') ?? -1,
  ];
  const readHeight = numberReader(table, columns[2]);
  return (row) => {
    const height = readHeight(row);
    const position = readPlace(row, Number.isNaN(height) ? [] : [height]);
    const missing = position.findIndex(Number.isNaN);
    if (missing >= 0) table.failAt(row, columns[missing], 'expected a number');
    const far = position.findIndex((value) => Math.abs(value) > LIMITS.metres);
    if (far >= 0) table.failAt(row, columns[far], `the most is ${LIMITS.metres} m`);
    return position;
  };
}
