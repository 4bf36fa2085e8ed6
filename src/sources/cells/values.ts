// A reading's values, as its sensor's model wants them.

import { MODULE_PATH } from '../../core/models/user-code.js';
import { impossibleValue, type Roster, valueCount } from '../../scenario/plan/roster.js';
import type { Column } from '../../scenario/recording-keys.js';
import { factorOf, isUnitOf, rateFactorOf, TIME_UNITS } from '../../scenario/units.js';
import { nearest, suggestion } from '../../text/wording.js';
import type { Row, Table } from '../table/table.js';
import { pingKey } from '../windows/pings.js';
import { arrivalAt, arrivalIn } from './arrivals.js';
import { parseStamp } from './dates.js';
import { numberReader, suffixOf } from './numbers.js';
import { sensorReader } from './sensor-ids.js';

/** Gives `RawReading.values`, with a NaN among them if the reading is missing. */
export type ValuesReader = (row: Row, sensor: number) => number[];

/** A reader of these columns, for a sensor of any model. A column of -1 is one that the table lacks. */
export function valuesReader(table: Table, columns: readonly number[], roster: Roster): ValuesReader {
  const byModel = new Map<string, ValuesReader>();
  return (row, sensor) => {
    const model = roster.models[sensor];
    const read = byModel.get(model) ?? readerFor(table, columns, roster, sensor);
    byModel.set(model, read);
    return read(row, sensor);
  };
}

function readerFor(table: Table, columns: readonly number[], roster: Roster, sensor: number): ValuesReader {
  const model = roster.models[sensor];
  const units = columns.map((column) =>
    unitFor(model, table.settings?.units?.value ?? table.header.units[column], roster),
  );
  if (roster.labels[sensor] === 'ping') return arrivalReader(table, columns[0], units[0]);
  if (roster.labels[sensor] === 'reference') return differenceReader(table, columns[0], units[0], roster);
  const readers = Array.from({ length: valueCount(roster, sensor, columns.length) }, (_, i) => {
    const isElevation = model === 'bearing' && i === 1;
    const unit = isElevation && units[i] === 'compass' ? 'deg' : units[i];
    return numberReader(table, columns[i] ?? -1, (model === 'range-rate' && rateFactorOf(unit)) || unit);
  });
  return (row) => {
    const values = readers.map((read) => read(row));
    const problem = impossibleValue(roster, sensor, values[0]);
    return problem ? table.failAt(row, columns[0], problem) : values;
  };
}

/** Where models are mixed, a unit such as deg is meant for those that it suits. */
function unitFor(model: string, unit: string | number | undefined, { models }: Roster): string | number | undefined {
  if (typeof unit !== 'string' || isUnitOf(model, unit) || MODULE_PATH.test(model)) return unit;
  return models.some((other) => isUnitOf(other, unit)) ? 1 : unit;
}

function arrivalReader(table: Table, column: number, unit: string | number | undefined): ValuesReader {
  const read = numberReader(table, column, unit);
  const pingColumn = labelColumn(table, 'ping') ?? -1;
  return (row) => {
    const [cell, ping] = [row.cells[column] ?? '', pingKey(row.cells[pingColumn] ?? '')];
    const stamp = cell.includes(':') ? parseStamp(cell) : undefined;
    if (stamp) return [...(arrivalAt(stamp) ?? table.failAt(row, column, 'there is no such date')), ping];
    const rough = read(row);
    if (Number.isNaN(rough)) return [rough];
    const own = suffixOf(cell);
    const factor = own ? factorOf(own) * (typeof unit === 'number' ? unit : 1) : factorOf(unit);
    return [...arrivalIn(cell, rough, factor), ping];
  };
}

function differenceReader(
  table: Table,
  column: number,
  unit: string | number | undefined,
  roster: Roster,
): ValuesReader {
  const { ids, measurement } = roster;
  const read = numberReader(table, column, unit);
  const referenceColumn = labelColumn(table, 'reference');
  const readReference = sensorReader(table, referenceColumn ?? -1, ids);
  const needsSpeed = 'that is a time, so set measurement.speed, in m/s: 299702547 for radio, about 343 for sound';
  return (row, sensor) => {
    const value = read(row);
    if (Number.isNaN(value)) return [value];
    if (referenceColumn === undefined) {
      return table.fail(
        row.line,
        'a tdoa reading needs a column "reference", or recording.columns.reference to name one',
      );
    }
    const reference = readReference(row);
    if (reference === undefined) {
      const cell = row.cells[referenceColumn];
      const problem = cell
        ? `the network has no such sensor${suggestion(nearest(cell, ids))}`
        : "expected a sensor's id";
      return table.failAt(row, referenceColumn, problem);
    }
    // Many devices list the reference too, with a difference of 0. That is no reading.
    if (reference === sensor) return [Number.NaN];
    const isTime = Object.hasOwn(TIME_UNITS, suffixOf(row.cells[column] ?? '') ?? unit ?? '');
    return [isTime ? value * (measurement.speed ?? table.failAt(row, column, needsSpeed)) : value, reference];
  };
}

/** A file must have a column that the scenario names. Some lines of JSON in a stream need not. */
function labelColumn(table: Table, label: 'ping' | 'reference'): number | undefined {
  const named: Column | undefined = table.settings?.columns?.[label];
  return named === undefined || table.isPiece ? table.find(named ?? label) : table.column(named);
}
