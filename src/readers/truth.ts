import { InputError } from '../errors.js';
import type { LatLon } from '../math/globe.js';
import type { RecordingSettings } from '../scenario/recording-keys.js';
import { isNumber, numberReader } from './cells/numbers.js';
import { placeReader } from './cells/positions.js';
import { TimeReader } from './cells/times.js';
import { Samples } from './samples.js';
import { rowFilter } from './table/row-filter.js';
import { Skipped } from './table/skipped.js';
import { Table } from './table/table.js';

export function readTruth(
  settings: RecordingSettings,
  dimensions: number,
  globe?: LatLon,
): { truth?: Samples; notes: string[] } {
  const { truth: path, truthColumns, units } = settings;
  if (path === undefined) {
    if (truthColumns === undefined) return { notes: [] };
    throw new InputError('recording.truthColumns needs recording.truth, which may name the readings file again');
  }
  const sharedTime = path === settings.readings ? settings.columns?.time : undefined;
  const { time = sharedTime ?? 'time', x = 'x', y = 'y', z = 'z' } = truthColumns ?? {};
  const [columns, heights] = [[time].flat(), dimensions > 2 ? [z] : []];
  const usual = [truthColumns?.lat ?? x, truthColumns?.lon ?? y];
  const table = new Table(
    path,
    { required: [...columns, ...heights], usual, mappingKey: 'recording.truthColumns' },
    settings,
  );
  const times = new TimeReader(table, {
    columns,
    unit: units?.truthTime ?? units?.time,
    unitKey: 'recording.units.truthTime',
  });
  const readPlace = placeReader(table, globe, truthColumns, units?.truth);
  const readHeights = heights.map((axis) => numberReader(table, table.column(axis), units?.truth));

  const truth = new Samples(path, dimensions);
  const skipped = new Skipped(table);
  if (table.isLog) table.isForeign = (cells) => !times.isIn(cells) && !isNumber(cells[table.find(usual[0]) ?? 0] ?? '');
  const isWanted = rowFilter(table);
  table.forEachRow((row) => {
    if (!isWanted(row)) return;
    const seconds = times.read(row);
    if (Number.isNaN(seconds)) return skipped.add('row(s) with no time', row.line);
    const position = [...readPlace(row), ...readHeights.map((read) => read(row))];
    if (position.some(Number.isNaN)) skipped.add('missing true position(s)', row.line);
    else truth.add(seconds, 0, row.line, position);
  }, skipped.otherLine);
  times.finish();
  if (truth.count === 0) throw new InputError([`${path} has no true positions`, ...skipped.notes()].join('. '));
  return { truth: truth.sort(), notes: skipped.notes() };
}
