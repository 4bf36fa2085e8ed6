import type { Row, Table } from './table.js';

/** The test of `recording.where`, which holds for the readings file only. */
export function rowFilter(table: Table): (row: Row) => boolean {
  const { settings } = table;
  if (settings?.where === undefined || !table.isLog) return () => true;
  const { column, equals } = settings.where;
  const index = table.column(column);
  return (row) => row.cells[index] === equals;
}
