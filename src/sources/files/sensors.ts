import { dirname, resolve } from 'node:path';
import type { Globe } from '../../core/math/globe.js';
import { MODULE_PATH } from '../../core/models/user-code.js';
import { InputError } from '../../errors.js';
import { NO_RANGES } from '../../scenario/devices/dwm1001.js';
import { listsAnchors } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import type { SensorRow } from '../../scenario/plan/layout.js';
import { type RecordingSettings, readingFiles } from '../../scenario/recording-keys.js';
import { MEASUREMENT_NAMES } from '../../scenario/schema.js';
import { UNREADABLE } from '../../text/decode.js';
import { nearest, suggestion } from '../../text/wording.js';
import { isNumber, numberReader } from '../cells/numbers.js';
import { degreesReader, positionReader } from '../cells/positions.js';
import { idIn } from '../cells/sensor-ids.js';
import { type Piece, type Row, Table } from '../table/table.js';
import { parameterReader } from './parameters.js';

const TOTAL = /^((grand )?totals?|sum|average):?$/i;

export interface Sensors {
  /** In the file's order. */
  sensors: SensorRow[];
  /** If they were given in degrees: the first one's place, from which x runs east and y north. */
  globe?: Globe;
  /** What was taken for granted in reading it. */
  notes?: string[];
}

/** The sensors of `network.sensors`, or else those that a DWM1001 log lists. */
export function readSensors(scenario: Scenario, log?: Piece): Sensors {
  const { network, recording } = scenario;
  const path = network.sensors;
  if (path === undefined && recording && listsAnchors(recording)) return { sensors: anchorsInLog(recording, log) };
  if (path === undefined) throw new InputError('network.sensors is missing');
  const table = new Table(path, { required: [], usual: ['sensor', 'x', 'y'] }, recording);
  const { titles, line } = table.header;
  const rows: Row[] = isSensorRow(titles) ? [{ cells: titles, line }] : [];
  const unnamed = ['sensor', 'x', 'y', 'z'].slice(0, titles.length);
  const assumed = rows.map(() => `${path} has no header, so its columns are taken as ${unnamed.join(', ')}`);
  if (rows.length > 0) Object.assign(table.header, { titles: unnamed, names: unnamed });
  const idColumn = table.column('sensor');
  const readDegrees = degreesReader(table);
  if (!readDegrees) for (const axis of ['x', 'y']) table.column(axis);
  table.forEachRow((row) => {
    if (rows.push(row) > LIMITS.sensors) table.fail(row.line, `too many sensors: the most is ${LIMITS.sensors}`);
  });
  if (rows.length === 0) throw new InputError(`${path} has no sensors`);

  const [modelColumn, addressColumn] = [table.find('model'), table.find('address')];
  const readHeight = numberReader(table, table.find('z') ?? -1);
  const degreesIn = (row: Row): number[] | undefined =>
    readDegrees && [...readDegrees(row), ...[readHeight(row)].filter(Number.isFinite)];
  const [lat, lon, height = 0] = degreesIn(rows[0]) ?? [];
  const globe = readDegrees && { lat, lon, height, dimensions: scenario.dimensions };
  const readPosition = positionReader(table, globe);
  const readParameters = parameterReader(table, rows);
  const lineOfId = new Map<string, number>();
  const sensors = rows.map((row): SensorRow => {
    const id = idIn(table, row, idColumn);
    if (id === '') table.failAt(row, idColumn, 'every sensor needs an id');
    if (lineOfId.has(id)) table.failAt(row, idColumn, `line ${lineOfId.get(id)} has that id too`);
    if (row === rows.at(-1) && TOTAL.test(id))
      table.failAt(row, idColumn, 'delete a row of totals, or rename the sensor');
    lineOfId.set(id, row.line);
    const position = readPosition(row);
    const model = modelColumn === undefined ? undefined : modelIn(table, row, modelColumn);
    const parameters = readParameters(row, model ?? scenario.measurement.model);
    const address = row.cells[addressColumn ?? -1];
    const degrees = degreesIn(row);
    return {
      id,
      position,
      parameters,
      ...(degrees && { degrees }),
      ...(model && { model }),
      ...(address && { address }),
    };
  });
  return { sensors, globe, notes: assumed };
}

/** An id and two or three coordinates. A decimal in the id's place is more likely an x. */
export function isSensorRow([id, ...place]: readonly string[]): boolean {
  return [2, 3].includes(place.length) && place.every(isNumber) && !/^-?\d*[.,]\d+$/.test(id);
}

function anchorsInLog(recording: RecordingSettings, log?: Piece): SensorRow[] {
  const anchors = new Map<string, SensorRow & { line: number; path: string }>();
  const paths = readingFiles(recording);
  for (const path of paths) {
    const table = new Table(path, { required: [] }, recording, log);
    const [idColumn, readPosition] = [table.column('sensor'), positionReader(table)];
    table.forEachRow((row) => {
      const [id, position] = [idIn(table, row, idColumn), readPosition(row)];
      const known = anchors.get(id) ?? { id, position, parameters: {}, line: row.line, path };
      if (anchors.set(id, known).size > LIMITS.sensors) table.fail(row.line, `the most is ${LIMITS.sensors} anchors`);
      if (known.position.every((value, i) => value === position[i])) return;
      const place = `line ${known.line}${known.path === path ? '' : ` of ${known.path}`}`;
      table.fail(row.line, `${id} is not where ${place} has it. Give the true positions in network.sensors`);
    });
  }
  const sensors = [...anchors.values()].map(({ line, path, ...sensor }) => sensor);
  if (sensors.length === 0) throw new InputError(NO_RANGES);
  if (sensors.length > 1 && new Set(sensors.map(({ position }) => position.join())).size === 1) {
    throw new InputError(`${paths[0]} has all anchors in one place: give their positions in network.sensors`);
  }
  return sensors;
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
