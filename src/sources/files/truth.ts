import type { Globe } from '../../core/math/globe.js';
import { InputError } from '../../errors.js';
import { type RecordingSettings, readingFiles } from '../../scenario/recording-keys.js';
import { isNumber, numberReader } from '../cells/numbers.js';
import { placeReader } from '../cells/positions.js';
import { idIn } from '../cells/sensor-ids.js';
import { seriesIn, TimeReader } from '../cells/times.js';
import { rowFilter } from '../table/row-filter.js';
import { Skipped } from '../table/skipped.js';
import { Table } from '../table/table.js';
import { Samples } from './samples.js';

export function readTruth(
  settings: RecordingSettings,
  dimensions: number,
  isOfSeveral: boolean,
  globe?: Globe,
): { truths: Map<string, Samples>; notes: string[] } {
  const { truth: path, truthColumns, units } = settings;
  if (path === undefined) {
    const idle = 'recording.truthColumns is not used without recording.truth, which may name the readings file again';
    return { truths: new Map(), notes: truthColumns ? [idle] : [] };
  }
  const sharedTime = readingFiles(settings).includes(path) ? settings.columns?.time : undefined;
  const { time = sharedTime ?? 'time', x = 'x', y = 'y', z = 'z' } = truthColumns ?? {};
  const [columns, heights] = [[time].flat(), dimensions > 2 ? [z] : []];
  const usual = [truthColumns?.lat ?? x, truthColumns?.lon ?? y];
  const table = new Table(
    path,
    { required: [...columns, ...heights], usual, mappingKey: 'recording.truthColumns' },
    settings,
  );
  const skipped = new Skipped(path);
  const times = new TimeReader(
    table,
    {
      columns,
      unit: units?.truthTime ?? units?.time,
      unitKey: 'recording.units.truthTime',
      seriesOf: (row) => seriesIn(row, [sensorColumn, targetColumn]),
    },
    skipped,
  );
  const readPlace = placeReader(table, globe, truthColumns, units?.truth);
  const readHeights = heights.map((axis) => numberReader(table, table.column(axis), units?.truth));

  const named = truthColumns?.target ?? (table.isLog ? settings.columns?.target : undefined);
  const tagged = settings.columns?.target;
  const targetColumn =
    named !== undefined
      ? table.column(named)
      : isOfSeveral
        ? (table.find('target') ?? (typeof tagged === 'string' ? table.find(tagged) : undefined))
        : undefined;
  const sensorColumn = table.isLog ? table.find(settings.columns?.sensor ?? 'sensor') : undefined;
  const truths = new Map<string, Samples>();
  skipped.addTitles(table);
  if (table.isLog) table.isForeign = (cells) => !times.isIn(cells) && !isNumber(cells[table.find(usual[0]) ?? 0] ?? '');
  const isWanted = rowFilter(table);
  table.forEachRow((row) => {
    if (!isWanted(row)) return;
    const seconds = times.read(row);
    if (Number.isNaN(seconds)) return skipped.add('row(s) with no time', row.line);
    const position = readPlace(
      row,
      readHeights.map((read) => read(row)),
    );
    if (position.some(Number.isNaN)) skipped.add('missing true position(s)', row.line);
    else {
      const target = targetColumn === undefined ? '' : idIn(table, row, targetColumn);
      if (!truths.has(target)) truths.set(target, new Samples(path, dimensions));
      truths.get(target)?.add(seconds, 0, row.line, position);
    }
  }, skipped.otherLine);
  times.finish();
  if (truths.size === 0) throw new InputError([`${path} has no true positions`, ...skipped.notes()].join('. '));
  for (const truth of truths.values()) truth.sort();
  return { truths, notes: skipped.notes() };
}
