import { parse } from 'node:path';
// How the readings are laid out: a device's format, columns or a pattern.

import { InputError } from '../../errors.js';
import { LIMITS } from '../../scenario/limits.js';
import { groupsOf, type RecordingSettings } from '../../scenario/recording-keys.js';
import { unitNamed } from '../../scenario/units.js';
import { sensorLookup } from '../../sources/cells/sensor-ids.js';
import { readText } from '../../text/decode.js';
import { type Columns, columnsOf, ownColumnsOf } from './columns.js';
import { formatOf } from './files.js';
import { groupColumns, listPattern, pairsPattern, readingPattern } from './patterns.js';
import { isTime, NAMES, SAMPLE_ROWS, Sample } from './sample.js';
import { setFlag } from './slots.js';
import type { Guess } from './values.js';

/** `why` is the reason for the columns. */
export type Layout = Pick<RecordingSettings, 'format' | 'pattern' | 'columns'> & { why?: string };

const IN_ORDER = 'a reading for each sensor, in the order of the sensors file';

/** `ids` are the sensors', if they are known, and `given` is what the user set. */
export function layoutOf(paths: readonly string[], ids: readonly string[], given: Partial<RecordingSettings>): Layout {
  const [path] = paths;
  const { pattern, columns } = given;
  if (pattern && !columns && !groupsOf(pattern)?.includes('sensor'))
    return { pattern, columns: groupColumns(pattern, ids), why: "from the pattern's groups" };
  if (pattern) return { pattern, columns };
  const text = readText(path, LIMITS.tableBytes, given.encoding);
  const format = given.format ?? formatOf(text);
  if (format) return { format, columns };
  if (columns?.time && (columns.sensors || (columns.sensor && columns.value))) return { columns };

  const sample = pooled(paths, given);
  const lines = text.split('\n', SAMPLE_ROWS);
  const isLog = !columns && !isTable(sample);
  const inLog = isLog ? severalOnALine(lines, ids, path, true) : undefined;
  if (inLog) return inLog;
  const isProse = isLog && sample.table.header.separator === ' ';
  const guessed = isProse ? undefined : (throughLists(sample, paths, ids, given) ?? columnsOf(sample, ids, columns));
  const chosen = guessed ?? (areNamedAfter(paths, ids) ? ownColumnsOf(sample, columns) : undefined);
  if (chosen) return { columns: chosen.value, why: chosen.why };
  const other = severalOnALine(lines, ids, path, false) ?? {
    // In a table a pattern would only find the columns that have just been ruled out.
    pattern: isTable(sample) ? undefined : readingPattern(lines, ids),
  };
  if (other.pattern) return other;
  const example: Columns = { time: 1, sensor: 2, value: 3 };
  throw new InputError(
    `cannot tell which parts of ${path} are the time, the sensor and the reading. ` +
      `${ids.length > 0 ? 'Check that it has the ids of the sensors file' : 'Give the sensors with --sensors FILE'}, ` +
      `or name the columns by title or position, as in ${setFlag('columns', example)}, or --set a recording.pattern`,
  );
}

/** With the rows of all files, since each may hold one sensor's. */
function pooled(paths: readonly string[], given: Partial<RecordingSettings>, fields?: string[]): Sample {
  const { sensor, value } = given.columns ?? {};
  const [first, ...others] = paths.map((path) => new Sample(path, given, fields ?? [sensor ?? [], value ?? []].flat()));
  for (const other of others) {
    if (first.hasHeader ? String(other.titles) === String(first.titles) : other.shape === first.shape)
      first.rows.push(...other.rows);
  }
  return first;
}

/** It names its time, or its cells are plain values, with no labels, arrows or units between them. */
function isTable(sample: Sample): boolean {
  if (!sample.isDelimited || sample.titleLike(NAMES.time)) return true;
  const isValue = (cell: string): boolean => isTime(cell) || (/^\w([\w.:-]*\w)?$/.test(cell) && !unitNamed(cell));
  return sample.titles.every((_, i) => sample.isMostly(i, isValue));
}

function severalOnALine(lines: string[], ids: readonly string[], path: string, isSure: boolean): Layout | undefined {
  const pattern = isSure ? pairsPattern(lines, ids) : undefined;
  if (pattern) return { pattern };
  const list = listPattern(lines, ids, path, isSure);
  return list && { ...list, why: IN_ORDER };
}

/** Columns of JSON whose lists hold the sensors' ids. */
function throughLists(
  { titles, isDelimited }: Sample,
  paths: readonly string[],
  ids: readonly string[],
  given: Partial<RecordingSettings>,
): Guess<Columns> | undefined {
  const fields = [
    ...new Set(titles.filter((title) => /\.0(\.|$)/.test(title)).map((title) => title.replace(/\.\d+(?=\.|$)/g, ''))),
  ];
  if (isDelimited || fields.length === 0) return undefined;
  const guessed = columnsOf(pooled(paths, given, fields), ids, given.columns);
  return fields.includes(String(guessed?.value.sensor)) ? guessed : undefined;
}

/** Several files are each named after a sensor, as `kitchen.csv` is. A lone `1.csv` is more likely a first run. */
function areNamedAfter(paths: readonly string[], ids: readonly string[]): boolean {
  const lookUp = sensorLookup(ids);
  return paths.length > 1 && paths.every((path) => lookUp(parse(path).name) !== undefined);
}
