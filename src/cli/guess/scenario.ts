import { dirname, relative, resolve } from 'node:path';
import { parse } from 'yaml';
import { squaredDistance, type Vector } from '../../core/math/matrix.js';
import { MODULE_PATH } from '../../core/models/user-code.js';
import { InputError } from '../../errors.js';
import { DEVICES, listsAnchors } from '../../scenario/devices/table.js';
import { loadScenario, type Overrides, PATH_KEYS } from '../../scenario/load.js';
import { leastRange } from '../../scenario/plan/links.js';
import { rosterOf } from '../../scenario/plan/roster.js';
import type { Column, RecordingSettings } from '../../scenario/recording-keys.js';
import { readReadings } from '../../sources/files/readings.js';
import { readSensors } from '../../sources/files/sensors.js';
import { TagWatch } from '../../sources/files/tags.js';
import { clockUnitOf, speedOf } from './arrivals.js';
import { Draft } from './draft.js';
import { filesOf, type Named } from './files.js';
import { type Layout, layoutOf } from './layout.js';
import { NAMES, Sample } from './sample.js';
import { climbs, truthColumnsOf } from './truth.js';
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

function diagonalOf(positions: readonly Vector[]): number {
  const [low, high] = [Math.min, Math.max].map((most) =>
    [0, 1].map((i) => most(...positions.map((place) => place[i]))),
  );
  return Math.sqrt(squaredDistance(low, high));
}

/** The keys of `recording` that the user set. */
function statedRecording(stated: Overrides): Partial<RecordingSettings> {
  // Whether a pattern has the right groups is known only with its columns, which may yet be guessed.
  const pattern = stated.findLast(([key]) => key === 'recording.pattern')?.[1];
  const others = stated.filter(([key]) => key !== 'recording.pattern' && key.split('.')[0] === 'recording');
  const { recording } = loadScenario({ network: { sensors: SENSORS_FILE }, recording: {} }, others);
  return pattern ? { ...recording, pattern: String(pattern) } : { ...recording };
}

/** The column that gives one sensor's readings to several tags. */
function tagColumnOf({ table, rows }: Sample, sensor: Column, ids: readonly string[]): string | undefined {
  const column = table.find(sensor);
  const tags = new TagWatch(table, column);
  for (const row of rows) tags.see(row, ids.indexOf(row.cells[column ?? -1] ?? ''));
  return tags.choice?.column;
}

/** What the file calls its readings. */
function titleOf({ format, pattern, columns }: Layout): string {
  if (format) return DEVICES[format].model;
  if (pattern) return /range|dist|rssi/i.exec(pattern)?.[0] ?? '';
  return String(columns?.value ?? (typeof columns?.sensors === 'object' ? Object.values(columns.sensors)[0] : ''));
}

/** A scenario for a user's files, to be saved as `file`. The keys that the user `stated` are taken as they are. */
export function guessScenario(named: Named, file: string, stated: Overrides = []): Guessed {
  const { sensors, readings: paths, truth, odometry } = filesOf(named);
  const readings = paths.length === 1 ? paths[0] : paths;
  const given = statedRecording(stated);
  const { encoding, decimal } = given;
  const listed =
    sensors && readSensors(loadScenario({ network: { sensors }, recording: { encoding, decimal } })).sensors;
  const { why: columnsWhy, ...layout } = layoutOf(paths, listed ? listed.map(({ id }) => id) : [], given);
  const checked = loadScenario({
    network: { sensors: sensors ?? SENSORS_FILE },
    recording: { ...given, ...layout, readings },
  });
  const placed =
    listed || (listsAnchors(layout) && readSensors(loadScenario({ recording: checked.recording })).sensors);
  const positions = placed ? placed.map(({ position }) => position) : undefined;

  const { time = 'time', sensor = 'sensor', value = 'value', reference } = layout.columns ?? {};
  const files = paths.map((path) => new Sample(path, { ...given, ...layout }, [time, sensor, value].flat()));
  const [sample] = files;
  const heard = (): string[] =>
    files.flatMap((one) => [sensor, reference ?? []].flat().flatMap((column) => one.cellsOf(column)));
  const { sensors: own } = layout.columns ?? {};
  const ids = placed
    ? placed.map(({ id }) => id)
    : typeof own === 'object'
      ? Object.keys(own)
      : [...new Set(heard())].sort();
  if (ids.length === 0)
    throw new InputError(`cannot tell which sensors ${paths[0]} is of. Give them with --sensors FILE`);
  const target = layout.format || given.where ? undefined : tagColumnOf(sample, sensor, ids);
  if (target) layout.columns = { ...layout.columns, target: layout.columns?.target ?? target };
  const { untimed } = sample.table.rows;
  const timeUnit =
    untimed || given.units?.time || Array.isArray(time) ? undefined : timeUnitOf(String(time), sample.cellsOf(time));
  const units = { time: given.units?.time ?? timeUnit?.value };
  // Until the model is known, the values are read as they stand, as they are for a user's module.
  const unplaced = ids.map((id) => ({ id, position: [0, 0], parameters: {} }));
  const { readings: samples, size } = readReadings(
    { ...given, ...layout, readings, step: 0.1, units },
    rosterOf(loadScenario({ measurement: { model: 'unknown.js' } }), unplaced),
  );
  if (samples.count === 0) throw new InputError(`${samples.path} has no reading with a time from any of the sensors`);
  const clockUnit = clockUnitOf(samples);
  const fieldMetres = positions && diagonalOf(positions);
  const clues = { ...layout.columns, title: titleOf(layout), keepsTime: clockUnit !== undefined, fieldMetres };
  const model = modelOf(samples, clues);
  const modelName = String(stated.findLast(([key]) => key === 'measurement.model')?.[1] ?? model.value);
  const areArrivals = modelName === 'toa';
  const ping = areArrivals && (layout.columns?.ping ?? sample.titleLike(NAMES.counter));
  if (ping) layout.columns = { ...layout.columns, ping };

  const truthSample = truth
    ? new Sample(truth, paths.includes(truth) ? { ...given, ...layout } : { encoding, decimal })
    : undefined;
  const truthColumns =
    truthSample && !given.truthColumns
      ? truthColumnsOf(truthSample, paths.includes(truthSample.table.path))
      : undefined;
  const hasElevations = modelName === 'bearing' && size === 2;
  const isInSpace = hasElevations && truthSample && climbs(truthSample, given.truthColumns ?? truthColumns?.value);

  const near = (path: string | undefined): string | undefined => path && relative(dirname(resolve(file)), path);
  const isPath = (key: string, text: string): boolean =>
    PATH_KEYS.includes(key) && (/^(network|recording)\./.test(key) || MODULE_PATH.test(text));
  const draft = new Draft(
    stated.map(([key, text]) => [key, typeof text === 'string' && isPath(key, text) ? near(text) : text]),
  );
  const reach = positions && Math.ceil(RANGE_MARGIN * leastRange(positions));

  if (isInSpace) draft.guess('dimensions', { value: 3, why: 'there are elevations, and the true height varies' });
  draft.set('network.sensors', placed ? near(sensors) : SENSORS_FILE);
  draft.guess(
    'network.range',
    reach
      ? { value: reach, why: 'sensors this many metres apart can talk to each other' }
      : { value: 1000, why: 'every sensor can talk to every other' },
  );
  draft.guess('measurement.model', layout.format ? { ...model, why: 'what this device measures' } : model);
  if (areArrivals) draft.guess('measurement.speed', speedOf(samples, fieldMetres));
  draft.set('recording.readings', paths.length === 1 ? near(paths[0]) : paths.map(near));
  draft.set('recording.truth', near(truth));
  draft.set('recording.odometry', near(odometry));
  draft.guess('recording.format', { value: layout.format, why: 'from the look of its lines' });
  draft.guess('recording.pattern', { value: layout.pattern, why: 'from its commonest kind of line' });
  const isUsual = layout.columns && Object.entries(layout.columns).every(([key, column]) => key === column);
  if (!isUsual) draft.guess('recording.columns', { value: layout.columns, why: columnsWhy ?? 'from their names' });
  draft.guess('recording.truthColumns', truthColumns);
  draft.guess(
    'recording.step',
    untimed
      ? { value: 0.1, why: "the log has no times: this is the tag's usual 10 Hz" }
      : stepOf(intervalOf(samples), modelName),
  );
  draft.guess('recording.units.time', timeUnit);
  if (!given.units?.value) {
    draft.guess(
      'recording.units.value',
      areArrivals
        ? { value: clockUnit === 's' ? undefined : clockUnit, why: 'in that unit the readings keep pace with the time' }
        : unitOf(samples, modelName, positions, fieldMetres),
    );
  }
  draft.set('filter.name', 'lean');
  const text = draft.finish();
  // A stated key may be wrong, or not suit the others.
  if (stated.length > 0) loadScenario(parse(text));
  return { text, guesses: draft.guesses, unplaced: placed ? undefined : ids };
}
