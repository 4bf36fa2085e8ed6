import type { Adjacency } from '../../core/math/graph.js';
import { LIMITS } from '../../scenario/limits.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { nearest, suggestion } from '../../text/wording.js';
import { sensorReader } from '../cells/sensor-ids.js';
import { type Row, Table } from '../table/table.js';

/** Each row of `from,to` links both ways, though a file may list both. */
export function readLinks(path: string, ids: readonly string[], settings?: RecordingSettings): Adjacency {
  const table = new Table(path, { required: ['from', 'to'], mostRows: 2 * LIMITS.links }, settings);
  const [from, to] = ['from', 'to'].map((name) => {
    const column = table.column(name);
    const read = sensorReader(table, column, ids);
    return (row: Row): number =>
      read(row) ??
      table.failAt(row, column, `the network has no such sensor${suggestion(nearest(row.cells[column] ?? '', ids))}`);
  });
  const links = ids.map(() => new Set<number>());
  let count = 0;
  table.forEachRow((row) => {
    const [a, b] = [from(row), to(row)];
    if (a === b) table.fail(row.line, `${ids[a]} cannot be linked to itself`);
    if (!links[a].has(b) && ++count > LIMITS.links) table.fail(row.line, `the most is ${LIMITS.links} links`);
    links[a].add(b);
    links[b].add(a);
  });
  return links.map((others) => [...others].sort((a, b) => a - b));
}
