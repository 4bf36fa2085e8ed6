import type { Adjacency } from '../math/graph.js';
import type { RecordingSettings } from '../scenario/recording-keys.js';
import { nearest, suggestion } from '../text/wording.js';
import { sensorReader } from './cells/sensor-ids.js';
import { type Row, Table } from './table/table.js';

/** Each row of `from,to` links both ways. */
export function readLinks(path: string, ids: readonly string[], settings?: RecordingSettings): Adjacency {
  const table = new Table(path, { required: ['from', 'to'] }, settings);
  const [from, to] = ['from', 'to'].map((name) => {
    const column = table.column(name);
    const read = sensorReader(table, column, ids);
    return (row: Row): number =>
      read(row) ??
      table.failAt(row, column, `the network has no such sensor${suggestion(nearest(row.cells[column] ?? '', ids))}`);
  });
  const links = ids.map(() => new Set<number>());
  table.forEachRow((row) => {
    const [a, b] = [from(row), to(row)];
    if (a === b) table.fail(row.line, `${ids[a]} cannot be linked to itself`);
    links[a].add(b);
    links[b].add(a);
  });
  return links.map((others) => [...others].sort((a, b) => a - b));
}
