import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { LIMITS } from '../scenario/limits.js';
import type { Scenario } from '../scenario/resolve.js';
import { MEASUREMENT_NAMES, MODULE_PATH } from '../scenario/schema.js';
import { UNREADABLE } from '../text/decode.js';
import { nearest, suggestion } from '../text/wording.js';
import { positionReader } from './cells/positions.js';
import { idIn } from './cells/sensor-ids.js';
import { parameterReader } from './parameters.js';
import { type Row, Table } from './table/table.js';

export interface SensorRow {
  id: string;
  /** x and y, and z where the file gives one. */
  position: number[];
  /** A built-in model's name or a module's absolute path, where it differs by sensor. */
  model?: string;
  /** Only what this sensor's row gives: an empty cell leaves the scenario's value. */
  parameters: Record<string, number>;
}

const TOTAL = /^((grand )?totals?|sum|average):?$/i;

/** The sensors of `network.sensors`, in the file's order. */
export function readSensors(scenario: Scenario): SensorRow[] {
  const path = scenario.network.sensors;
  if (path === undefined) throw new InputError('network.sensors is missing');
  const table = new Table(path, { required: ['sensor', 'x', 'y'] }, scenario.recording);
  const rows: Row[] = [];
  table.forEachRow((row) => {
    if (rows.push(row) > LIMITS.sensors) table.fail(row.line, `too many sensors: the most is ${LIMITS.sensors}`);
  });
  if (rows.length === 0) throw new InputError(`${path} has no sensors`);

  const [idColumn, modelColumn] = [table.column('sensor'), table.find('model')];
  const readPosition = positionReader(table);
  const readParameters = parameterReader(table, rows);
  const lineOfId = new Map<string, number>();
  return rows.map((row) => {
    const id = idIn(table, row, idColumn);
    if (id === '') table.failAt(row, idColumn, 'every sensor needs an id');
    if (lineOfId.has(id)) table.failAt(row, idColumn, `line ${lineOfId.get(id)} has that id too`);
    if (row === rows.at(-1) && TOTAL.test(id))
      table.failAt(row, idColumn, 'delete a row of totals, or rename the sensor');
    lineOfId.set(id, row.line);
    const position = readPosition(row);
    const model = modelColumn === undefined ? undefined : modelIn(table, row, modelColumn);
    const parameters = readParameters(row, MODULE_PATH.test(model ?? scenario.measurement.model));
    return model === undefined ? { id, position, parameters } : { id, position, model, parameters };
  });
}

function modelIn(table: Table, row: Row, column: number): string | undefined {
  const cell = row.cells[column];
  if (!cell) return undefined;
  if (MODULE_PATH.test(cell) && !cell.includes(UNREADABLE)) return resolve(dirname(table.path), cell);
  const name = MEASUREMENT_NAMES.find((known) => known === cell.toLowerCase());
  const hint = suggestion(nearest(cell, MEASUREMENT_NAMES));
  return (
    name ?? table.failAt(row, column, `expected ${MEASUREMENT_NAMES.join(', ')} or the path of a .js module${hint}`)
  );
}
