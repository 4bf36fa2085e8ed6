import { parse } from 'node:path';
import { MOST_TAG_LENGTH } from '../core/peer/messages.js';
import { InputError } from '../errors.js';
import { deviceOf } from '../scenario/devices/table.js';
import { LIMITS } from '../scenario/limits.js';
import type { Roster } from '../scenario/plan/roster.js';
import {
  type Column,
  FILE_NAME,
  type RecordingSettings,
  readingFiles,
  targetColumn,
} from '../scenario/recording-keys.js';
import { nearest, shown, suggestion } from '../text/wording.js';
import { isNumber } from './cells/numbers.js';
import { idIn, sensorLookup, sensorReader } from './cells/sensor-ids.js';
import { seriesIn, TimeReader } from './cells/times.js';
import { type ValuesReader, valuesReader } from './cells/values.js';
import type { Unwrapper } from './clocks/unwrap.js';
import type { RawReading } from './raw-reading.js';
import { rowFilter } from './table/row-filter.js';
import { BY_CHOICE, type Skipped } from './table/skipped.js';
import { type Piece, type Row, Table } from './table/table.js';

/** Unknown sensors that get a note of their own. */
const NAMED_STRANGERS = 5;

/** Where a row holds one reading. */
interface Slot {
  sensorOf(row: Row): number | undefined;
  columns: number[];
}

/** Where a table's rows come from, unless that is one whole file. */
interface Origin {
  piece?: Piece;
  /** Files that are merged share one. */
  clock?: Unwrapper;
}

/** A table of readings: a whole file, or the lines of a stream that have just come. */
export class ReadingsTable {
  readonly table: Table;
  readonly size: number;
  readonly sensorColumn: number | undefined;
  readonly times: TimeReader | undefined;
  private readonly slots: Array<Slot & { valuesOf: ValuesReader }>;
  private readonly targetColumn: number | undefined;
  private readonly addressColumn: number | undefined;
  private readonly isWanted: (row: Row) => boolean;

  constructor(
    settings: RecordingSettings,
    private readonly roster: Roster,
    private readonly skipped: Skipped,
    { piece, clock }: Origin = {},
  ) {
    const [sensorIds, { model }] = [roster.ids, roster.measurement];
    const device = deviceOf(settings);
    const usualValue = device?.valueColumn?.(model) ?? [];
    const { time = 'time', sensor = 'sensor', value = usualValue, sensors } = settings.columns ?? {};
    if (sensors !== undefined && (settings.columns?.sensor ?? settings.columns?.value) !== undefined) {
      throw new InputError(
        'recording.columns.sensors gives a column per sensor: leave out columns.sensor and columns.value',
      );
    }
    const needed = [value].flat().filter((column, i) => !piece || i === 0 || typeof column === 'number');
    const others =
      sensors === undefined
        ? [sensor === FILE_NAME && !piece ? [] : sensor, needed]
        : sensors === 'header'
          ? []
          : Object.values(sensors);
    const mayLackTime =
      piece !== undefined &&
      settings.columns?.time === undefined &&
      others.flat().every((column) => typeof column === 'string');
    const [required, usual] = mayLackTime ? [others.flat(), [time].flat()] : [[time, ...others].flat(), []];
    const table = new Table(
      readingFiles(settings)[0],
      { required, usual, mappingKey: 'recording.columns' },
      settings,
      piece,
    );
    const seriesOf = (row: Row): string => seriesIn(row, [this.sensorColumn, this.targetColumn]);
    const layout = {
      columns: [time].flat(),
      unit: settings.units?.time,
      unitKey: 'recording.units.time',
      seriesOf,
      clock,
    };
    const times = mayLackTime && table.find('time') === undefined ? undefined : new TimeReader(table, layout, skipped);
    const sensorColumn = sensors === undefined ? table.find(sensor) : undefined;
    const sensorOf = (): Slot['sensorOf'] =>
      sensorColumn === undefined
        ? sensorOfFile(table.path, sensorIds)
        : sensorOfRow(table, sensorColumn, sensorIds, skipped);
    const slots =
      sensors === undefined
        ? [
            {
              sensorOf: sensorOf(),
              columns: columnsIn(table, [value].flat().length > 0 ? [value].flat() : valueColumns(table)),
            },
          ]
        : slotsOfColumns(table, sensors === 'header' ? columnsNamedBy(table, sensorIds) : sensors, sensorIds);
    const [target, lookUp] = [targetColumn(settings), sensorLookup(sensorIds, device?.spelling)];
    // A row with a damaged time is still refused, if the rest of it is a reading.
    table.isForeign = (cells) =>
      (sensorColumn === undefined
        ? 2 * cells.filter(isNumber).length < slots.length
        : lookUp(cells[sensorColumn] ?? '') === undefined) && !times?.isIn(cells);
    [this.table, this.times, this.sensorColumn] = [table, times, sensorColumn];
    this.slots = slots.map((slot) => ({ ...slot, valuesOf: valuesReader(table, slot.columns, roster) }));
    this.size = slots[0].columns.length;
    this.targetColumn = target === undefined ? undefined : table.column(target);
    this.addressColumn = device && table.find('mac');
    this.isWanted = rowFilter(table);
  }

  /** In a stream, a row of a device's log that has no time is kept, to be stamped. */
  read(row: Row, take: (reading: RawReading) => void): undefined {
    const { skipped, table, targetColumn } = this;
    const skip = (cause: string): undefined => void skipped.add(cause, row.line);
    if (!this.isWanted(row)) return skip(`row(s) that recording.where ${BY_CHOICE}`);
    const time = this.times?.read(row) ?? Number.NaN;
    const mayBeStamped = table.isPiece && (!this.times || table.settings?.format || table.settings?.pattern);
    if (Number.isNaN(time) && !mayBeStamped) return skip('row(s) with no time');
    const id = targetColumn === undefined ? '' : idIn(table, row, targetColumn);
    const target = this.tagOf(id, row)?.slice(0, MOST_TAG_LENGTH);
    if (targetColumn !== undefined && target === '') return skip('row(s) with no tag');
    if (!this.roster.wantsTag(target ?? id)) return skip(`row(s) that tags.only or tags.ignore ${BY_CHOICE}`);
    if (target === undefined) return skip('reading(s) of a new address that may be of another device with the same id');
    if (target.length > id.length)
      skipped.note(
        'several devices have one id, so each is tracked as ID/ADDRESS. Enrol a phone in ESPresense to give it an id of its own',
        row.line,
      );
    for (const { sensorOf, valuesOf } of this.slots) {
      const sensor = sensorOf(row);
      if (sensor === undefined) continue;
      const values = valuesOf(row, sensor);
      if (values.some(Number.isNaN)) skip('missing reading(s)');
      else take({ time, sensor, target, values, line: row.line });
    }
  }

  private tagOf(id: string, { cells }: Row): string | undefined {
    const [address, node] = [cells[this.addressColumn ?? -1], cells[this.sensorColumn ?? -1] ?? ''];
    return address ? this.table.settled.namesakes.tagOf(id, address, node) : id;
  }
}

function sensorOfFile(path: string, sensorIds: readonly string[]): Slot['sensorOf'] {
  const { name } = parse(path);
  const sensor = sensorLookup(sensorIds)(name);
  if (sensor !== undefined) return () => sensor;
  throw new InputError(
    `${path}: recording.columns.sensor is ${FILE_NAME}, but no sensor is named ${shown(name)}${suggestion(nearest(name, sensorIds))}`,
  );
}

function sensorOfRow(table: Table, column: number, sensorIds: readonly string[], skipped: Skipped): Slot['sensorOf'] {
  const readSensor = sensorReader(table, column, sensorIds);
  const { strangers } = skipped;
  return (row) => {
    const index = readSensor(row);
    if (index !== undefined) return index;
    const id = row.cells[column] ?? '';
    if (strangers.size < NAMED_STRANGERS) strangers.add(id);
    const whose = strangers.has(id) ? `the unknown sensor ${shown(id)}` : 'other unknown sensors';
    skipped.add(id === '' ? 'row(s) with no sensor' : `row(s) of ${whose}`, row.line);
    return undefined;
  };
}

/** `value`, or else `value1`, `value2` and so on. */
function valueColumns(table: Table): Column[] {
  if (table.find('value') !== undefined) return ['value'];
  const numbers = table.header.names.flatMap((name) => /^value[ _]?(\d+)$/i.exec(name)?.slice(1) ?? []).map(Number);
  if (numbers.length > LIMITS.readingSize) {
    table.fail(table.header.line, `a reading has ${numbers.length} values: the most is ${LIMITS.readingSize}`);
  }
  const first = numbers.includes(0) ? 0 : 1;
  return numbers.length === 0 ? ['value'] : numbers.map((_, index) => `value${first + index}`);
}

function columnsNamedBy(table: Table, sensorIds: readonly string[]): Record<string, Column> {
  const lookUp = sensorLookup(sensorIds);
  const { names, titles, line } = table.header;
  const found = titles.flatMap((title, index) => {
    const sensor = lookUp(title) ?? lookUp(names[index]);
    return sensor === undefined ? [] : [[sensorIds[sensor], title] as const];
  });
  if (found.length === 0) table.fail(line, `no column is named after a sensor, such as ${shown(sensorIds[0])}`);
  return Object.fromEntries(found);
}

function slotsOfColumns(
  table: Table,
  columns: Record<string, Column | Column[]>,
  sensorIds: readonly string[],
): Slot[] {
  const lookUp = sensorLookup(sensorIds);
  const slots = Object.entries(columns).map(([id, values]): Slot => {
    const index = lookUp(id);
    if (index === undefined) {
      const hint = suggestion(nearest(id, sensorIds));
      throw new InputError(`recording.columns.sensors names ${shown(id)}, which is not a sensor${hint}`);
    }
    return { sensorOf: () => index, columns: columnsIn(table, [values].flat()) };
  });
  if (new Set(slots.map((slot) => slot.columns.length)).size !== 1) {
    throw new InputError(
      'recording.columns.sensors must name a sensor, and as many columns for each as for the others',
    );
  }
  return slots;
}

/** Some lines of JSON in a stream may lack a reading's later values. */
function columnsIn(table: Table, names: readonly Column[]): number[] {
  return names.map((name, i) => (i > 0 && table.isPiece ? (table.find(name) ?? -1) : table.column(name)));
}
