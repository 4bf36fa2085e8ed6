import { LIMITS } from '../../scenario/limits.js';
import type { Row, Table } from '../table/table.js';
import { numberReader } from './numbers.js';

/** A reader of `x,y`, and of `z` where a row has one. */
export function positionReader(table: Table): (row: Row) => number[] {
  const columns = [table.column('x'), table.column('y'), table.find('z')].filter((column) => column !== undefined);
  const readers = columns.map((column) => numberReader(table, column));
  return (row) => {
    const position = readers.map((read) => read(row));
    const missing = position.findIndex(Number.isNaN);
    if (missing === 0 || missing === 1) table.failAt(row, columns[missing], 'expected a number');
    const far = position.findIndex((value) => Math.abs(value) > LIMITS.metres);
    if (far >= 0) table.failAt(row, columns[far], `the most is ${LIMITS.metres} m`);
    return missing < 0 ? position : position.slice(0, 2);
  };
}
