import { deviceOf } from '../../scenario/devices/table.js';
import { fromText } from '../../text/csv.js';
import { UNREADABLE } from '../../text/decode.js';
import { shown } from '../../text/wording.js';
import type { Row, Table } from '../table/table.js';

/** A row's sensor id. Accents are composed, since macOS and Windows store them differently. */
export function idIn(table: Table, row: Row, column: number): string {
  const id = fromText(row.cells[column] ?? '').normalize('NFC');
  if (id.includes(UNREADABLE) || /\p{Cc}/u.test(id))
    table.failAt(row, column, 'an id must be readable text on one line');
  return id;
}

/** Finds a sensor by its id, or by its id in another letter case or width, or as a device spells it, where only one sensor has that. */
export function sensorLookup(
  sensorIds: readonly string[],
  spelling?: (id: string) => string,
): (id: string) => number | undefined {
  const exact = new Map(sensorIds.map((id, index) => [id, index]));
  const caseless = new Map<string, number | undefined>();
  const fold = (id: string): string => spelling?.(id) || id.normalize('NFKC').toLowerCase();
  for (const [id, index] of exact) caseless.set(fold(id), caseless.has(fold(id)) ? undefined : index);
  return (id) =>
    exact.get(id) ??
    exact.get(id.normalize('NFC')) ??
    exact.get(fromText(id)) ??
    caseless.get(fold(id.normalize('NFC')));
}

/** A reader of the index of each row's sensor, which is undefined for one that the network lacks. */
export function sensorReader(
  table: Table,
  column: number,
  sensorIds: readonly string[],
): (row: Row) => number | undefined {
  const lookUp = sensorLookup(sensorIds, deviceOf(table.settings)?.spelling);
  const numberOf = (id: string): string => /^(\d+)([.,]0+)?$/.exec(id)?.[1].replace(/^0+(?=.)/, '') ?? id;
  const byNumber = new Map(sensorIds.map((id) => [numberOf(id), id]));
  const seen = new Map<string | undefined, number>();
  return (row) => {
    const known = seen.get(row.cells[column]);
    if (known !== undefined) return known;
    const id = idIn(table, row, column);
    const index = lookUp(id);
    const original = byNumber.get(numberOf(id));
    if (index !== undefined) seen.set(row.cells[column], index);
    else if (original !== undefined) {
      table.failAt(row, column, `the network has ${shown(original)}. Ids are text: was one of them saved as a number?`);
    }
    return index;
  };
}
