import { dirname, relative, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { squaredDistance, type Vector } from '../../math/matrix.js';
import { readReadings } from '../../readers/readings.js';
import { rosterOf } from '../../readers/roster.js';
import { readSensors } from '../../readers/sensors.js';
import { TagWatch } from '../../readers/tags.js';
import { loadScenario } from '../../scenario/load.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { listed } from '../../text/wording.js';
import { leastRange } from '../../world/links.js';
import { clockUnitOf, speedOf } from './arrivals.js';
import { Draft } from './draft.js';
import { counterIn, type Role, roleOf, sampleOf, tableOf } from './files.js';
import { layoutOf } from './layout.js';
import { intervalOf, modelOf, stepOf, timeUnitOf, unitOf } from './values.js';

/** Links this much longer than the least that joins all sensors leave most of them a second way round. */
const RANGE_MARGIN = 1.5;
export const SENSORS_FILE = 'sensors.csv';

export interface Guessed {
  text: string;
  /** Each guessed key, with its reason. */
  guesses: string[];
  /** The sensors that the readings name, if nothing says where they are. */
  unplaced?: string[];
}

function byRole(paths: readonly string[]): Partial<Record<Role, string>> {
  const files: Partial<Record<Role, string>> = {};
  for (const path of paths) {
    const role = roleOf(path);
    if (files[role]) throw new InputError(`${files[role]} and ${path} both look like the ${role}: give one of them`);
    files[role] = resolve(path);
  }
  return files;
}

function diagonalOf(positions: readonly Vector[]): number {
  const [low, high] = [Math.min, Math.max].map((most) =>
    [0, 1].map((i) => most(...positions.map((place) => place[i]))),
  );
  return Math.sqrt(squaredDistance(low, high));
}

/** A scenario for a user's files, to be saved as `file`. */
export function guessScenario(paths: readonly string[], file: string): Guessed {
  const { sensors, readings, truth, odometry } = byRole(paths);
  if (!readings) throw new InputError(`none of these looks like a file of readings: ${listed(paths)}`);
  const given = sensors && readSensors(loadScenario({ network: { sensors } })).sensors;
  const { why: columnsWhy, ...layout } = layoutOf([readings], given ? given.map(({ id }) => id) : [], {});
  const placed =
    given || (layout.format === 'dwm1001' && readSensors(loadScenario({ recording: { readings, ...layout } })).sensors);
  const positions = placed ? placed.map(({ position }) => position) : undefined;

  const table = tableOf(readings, layout);
  const rows = sampleOf(table);
  const cellsOf = (column: unknown, usual: string): string[] => {
    const index = table.find((column ?? usual) as string | number) ?? -1;
    return rows.flatMap(({ cells }) => cells[index] || []);
  };
  const references = layout.columns?.reference ? cellsOf(layout.columns.reference, 'reference') : [];
  const ids = placed
    ? placed.map(({ id }) => id)
    : [...new Set([...cellsOf(layout.columns?.sensor, 'sensor'), ...references])].sort();
  const sensorColumn = table.find(layout.columns?.sensor ?? 'sensor');
  const tags = new TagWatch(table, sensorColumn);
  for (const row of rows) tags.see(row, ids.indexOf(row.cells[sensorColumn ?? -1] ?? ''));
  const target = layout.format ? undefined : tags.choice?.column;
  if (target) layout.columns = { ...layout.columns, target };
  const timeUnit = table.rows.untimed ? undefined : timeUnitOf(cellsOf(layout.columns?.time, 'time'));
  const settings: RecordingSettings = { readings, step: 0.1, ...layout, units: { time: timeUnit?.value } };
  // Until the model is known, the values are read as they stand, as they are for a user's module.
  const unplaced = ids.map((id) => ({ id, position: [0, 0], parameters: {} }));
  const samples = readReadings(
    settings,
    rosterOf(loadScenario({ measurement: { model: 'unknown.js' } }), unplaced),
  ).readings;
  if (samples.count === 0) throw new InputError(`${readings} has no reading with a time from any of the sensors`);
  const title = layout.format
    ? { espresense: 'rssi', dwm1001: 'range' }[layout.format]
    : String(layout.columns?.value ?? layout.pattern ?? '');
  const clockUnit = clockUnitOf(samples);
  const fieldMetres = positions && diagonalOf(positions);
  const model = modelOf(samples, {
    ...layout.columns,
    title: layout.pattern ? (/range|dist|rssi/i.exec(title)?.[0] ?? '') : title,
    keepsTime: clockUnit !== undefined,
    fieldMetres,
  });
  const areArrivals = model.value === 'toa';
  const ping = areArrivals && (layout.columns?.ping ?? counterIn(table));
  if (ping) layout.columns = { ...layout.columns, ping };

  const near = (path: string | undefined): string | undefined => path && relative(dirname(resolve(file)), path);
  const draft = new Draft();
  const reach = positions && Math.ceil(RANGE_MARGIN * leastRange(positions));

  draft.set('network.sensors', placed ? near(sensors) : SENSORS_FILE);
  draft.guess(
    'network.range',
    reach
      ? { value: reach, why: 'sensors this many metres apart can talk to each other' }
      : { value: 1000, why: 'every sensor can talk to every other' },
  );
  draft.guess('measurement.model', layout.format ? { ...model, why: 'what this device measures' } : model);
  if (areArrivals) draft.guess('measurement.speed', speedOf(samples, fieldMetres));
  draft.set('recording.readings', near(readings));
  draft.set('recording.truth', near(truth));
  draft.set('recording.odometry', near(odometry));
  draft.guess('recording.format', { value: layout.format, why: 'from the look of its lines' });
  draft.guess('recording.pattern', { value: layout.pattern, why: 'from its commonest kind of line' });
  const isUsual = layout.columns && Object.entries(layout.columns).every(([key, column]) => key === column);
  if (!isUsual) draft.guess('recording.columns', { value: layout.columns, why: columnsWhy ?? 'from their names' });
  draft.guess(
    'recording.step',
    table.rows.untimed
      ? { value: 0.1, why: "the log has no times: this is the tag's usual 10 Hz" }
      : stepOf(intervalOf(samples), model.value),
  );
  draft.guess('recording.units.time', timeUnit);
  draft.guess(
    'recording.units.value',
    areArrivals
      ? { value: clockUnit === 's' ? undefined : clockUnit, why: 'in that unit the readings keep pace with the time' }
      : unitOf(samples, model.value, positions, fieldMetres),
  );
  draft.set('filter.name', 'lean');
  const text = draft.finish();

  return { text, guesses: draft.guesses, unplaced: placed ? undefined : ids };
}
