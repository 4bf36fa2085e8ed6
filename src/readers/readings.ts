import { InputError } from '../errors.js';
import type { Finding } from '../finding.js';
import { LIMITS } from '../scenario/limits.js';
import type { Column, RecordingSettings } from '../scenario/recording-keys.js';
import { nearest, shown, suggestion } from '../text/wording.js';
import { isNumber, type NumberReader, numberReader } from './cells/numbers.js';
import { sensorLookup, sensorReader } from './cells/sensor-ids.js';
import { TimeReader } from './cells/times.js';
import { ClockWatch } from './clock.js';
import { Samples } from './samples.js';
import { rowFilter } from './table/row-filter.js';
import { Skipped } from './table/skipped.js';
import { type Row, Table } from './table/table.js';
import { TagWatch } from './tags.js';

/** Unknown sensors that get a note of their own. */
const NAMED_STRANGERS = 5;

/** Where a row holds one reading. */
interface Slot {
  sensorOf(row: Row): number | undefined;
  components: NumberReader[];
}

export interface Readings {
  readings: Samples;
  notes: string[];
  findings: Finding[];
  /** What to do about a file that seems to hold several tags' readings. */
  severalTags?: string;
  /** The file has no times, so each reading is of its step's middle. */
  untimed: boolean;
}

export function readReadings(settings: RecordingSettings, sensorIds: readonly string[], model: string): Readings {
  const usualValue = settings.format !== 'espresense' ? [] : model === 'range' ? 'distance' : 'rssi';
  const { time = 'time', sensor = 'sensor', value = usualValue, sensors } = settings.columns ?? {};
  if (sensors !== undefined && (settings.columns?.sensor ?? settings.columns?.value) !== undefined) {
    throw new InputError(
      'recording.columns.sensors gives a column per sensor: leave out columns.sensor and columns.value',
    );
  }
  const others = sensors === undefined ? [sensor, value] : sensors === 'header' ? [] : Object.values(sensors);
  const required = [time, ...others].flat();
  const table = new Table(settings.readings, { required, mappingKey: 'recording.columns' }, settings);
  const times = new TimeReader(table, {
    columns: [time].flat(),
    unit: settings.units?.time,
    unitKey: 'recording.units.time',
  });
  const skipped = new Skipped(table);
  const slots =
    sensors === undefined
      ? [slotOfRow(table, sensor, [value].flat(), sensorIds, skipped)]
      : slotsOfColumns(table, sensors === 'header' ? columnsNamedBy(table, sensorIds) : sensors, sensorIds);

  const readings = new Samples(table.path, slots[0].components.length);
  const isWanted = rowFilter(table);
  const sensorColumn = sensors === undefined ? table.column(sensor) : undefined;
  const [clock, tags, lookUp] = [new ClockWatch(table), new TagWatch(table, sensorColumn), sensorLookup(sensorIds)];
  // A row with a damaged time is still refused, if the rest of it is a reading.
  table.isForeign = (cells) =>
    (sensorColumn === undefined
      ? 2 * cells.filter(isNumber).length < slots.length
      : lookUp(cells[sensorColumn] ?? '') === undefined) && !times.isIn(cells);
  table.forEachRow((row) => {
    if (!isWanted(row)) return skipped.add('row(s) that recording.where leaves out', row.line);
    const seconds = times.read(row);
    if (Number.isNaN(seconds)) return skipped.add('row(s) with no time', row.line);
    for (const { sensorOf, components } of slots) {
      const index = sensorOf(row);
      if (index === undefined) continue;
      const values = components.map((read) => read(row));
      if (values.some(Number.isNaN)) {
        skipped.add('missing reading(s)', row.line);
        continue;
      }
      readings.add(seconds, index, row.line, values);
      clock.see(index, seconds, row.line);
      tags.see(row, index);
    }
  }, skipped.otherLine);
  times.finish();
  readings.sort();
  // These formats name the tag in every line, so there is no doubt.
  if (tags.advice && (settings.format || settings.pattern)) throw new InputError(tags.advice);
  if (!tags.advice) clock.finish((seconds, line) => readings.repeats(seconds, line));
  const untimed = table.rows.untimed ?? false;
  return { readings, notes: skipped.notes(), findings: clock.findings, severalTags: tags.advice, untimed };
}

function slotOfRow(
  table: Table,
  sensor: Column,
  values: Column[],
  sensorIds: readonly string[],
  skipped: Skipped,
): Slot {
  const column = table.column(sensor);
  const readSensor = sensorReader(table, column, sensorIds);
  const strangers = new Set<string>();
  const sensorOf = (row: Row): number | undefined => {
    const index = readSensor(row);
    if (index !== undefined) return index;
    const id = row.cells[column] ?? '';
    if (strangers.size < NAMED_STRANGERS) strangers.add(id);
    const whose = strangers.has(id) ? `the unknown sensor ${shown(id)}` : 'other unknown sensors';
    skipped.add(id === '' ? 'row(s) with no sensor' : `row(s) of ${whose}`, row.line);
    return undefined;
  };
  return { sensorOf, components: componentsIn(table, values.length > 0 ? values : valueColumns(table)) };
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
    return { sensorOf: () => index, components: componentsIn(table, [values].flat()) };
  });
  if (new Set(slots.map((slot) => slot.components.length)).size !== 1) {
    throw new InputError(
      'recording.columns.sensors must name a sensor, and as many columns for each as for the others',
    );
  }
  return slots;
}

function componentsIn(table: Table, columns: readonly Column[]): NumberReader[] {
  return columns.map((column) => numberReader(table, table.column(column), table.settings?.units?.value));
}
