// Which of a user's files is which, and how the readings are laid out.

import { InputError } from '../../errors.js';
import { looksLikeDwm1001 } from '../../readers/formats/dwm1001.js';
import { timeIn } from '../../readers/formats/lines.js';
import { motionColumns } from '../../readers/odometry.js';
import { plainName } from '../../readers/table/header.js';
import { type Row, Table } from '../../readers/table/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { readText } from '../../text/decode.js';
import { columnsOf } from './columns.js';
import { NAMES, SAMPLE_ROWS, Sample } from './sample.js';

/** Logs of any kind have such a counter, so it names a ping only where the readings are arrivals. */
const COUNTER = /^(seq|sequence|blink|pulse|burst|emission|transmission|message|msg|packet)(id|no|nr|num|number)?$/;

export type Role = 'sensors' | 'truth' | 'readings' | 'odometry';
export type ReadingsLayout = Pick<RecordingSettings, 'format' | 'pattern' | 'columns'>;

export function tableOf(path: string, layout: ReadingsLayout = {}): Table {
  return new Table(
    path,
    { required: [], usual: ['time', 'sensor', 'value', 'x', 'y'] },
    { readings: path, step: 1, ...layout },
  );
}

export function sampleOf(table: Table): Row[] {
  const rows: Row[] = [];
  table.rows.forEach((cells, line) => {
    if (cells && rows.length < SAMPLE_ROWS) rows.push({ cells, line });
  });
  return rows;
}

function formatOf(path: string): RecordingSettings['format'] {
  const text = readText(path, LIMITS.tableBytes);
  return text.includes('espresense/') ? 'espresense' : looksLikeDwm1001(text) ? 'dwm1001' : undefined;
}

export function roleOf(path: string): Role {
  if (formatOf(path)) return 'readings';
  const table = tableOf(path);
  const has = (name: string): boolean => table.find(name) !== undefined;
  if (motionColumns(table) && !table.header.names.some((name) => NAMES.sensor.test(plainName(name)))) return 'odometry';
  if (!has('x') && !has('lat')) return 'readings';
  if (!has('time')) return 'sensors';
  return table.header.names.some((name) => NAMES.value.test(plainName(name))) ? 'readings' : 'truth';
}

export function counterIn({ header }: Table): string | undefined {
  return header.titles.find((title) => COUNTER.test(plainName(title)));
}

/** `ids` are the sensors', if they are known. */
export function layoutOf(path: string, ids: readonly string[]): ReadingsLayout {
  const format = formatOf(path);
  if (format) return { format };
  const table = tableOf(path);
  const columns =
    table.header.separator === ' ' && !table.header.names.some((name) => NAMES.time.test(plainName(name)))
      ? undefined
      : columnsOf(new Sample(path), ids)?.value;
  const pattern = columns ? undefined : patternOf(path, ids);
  if (columns || pattern) return { columns, pattern };
  throw new InputError(
    `cannot tell which parts of ${path} are the time, the sensor and the reading. Give the sensors file too, or write recording.columns or recording.pattern by hand`,
  );
}

/** From the commonest shape of line that has a time, then a sensor's id, then a number. */
function patternOf(path: string, ids: readonly string[]): string | undefined {
  const literal = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/\s+/g, '\\s*');
  const id = ids.length > 0 ? ids.map(literal).join('|') : '(?<=(?:from|anchor|sensor|id)\\W{1,3})\\w+';
  const shape = new RegExp(
    `^(\\W*\\d[\\d:./T -]*\\dZ?)(\\D*?)\\b(?:${id})\\b(\\D+?)-?\\d+(?:[.,]\\d+)?( ?[cm]?m\\b)?`,
    'i',
  );
  const counts = new Map<string, number>();
  for (const line of readText(path, LIMITS.tableBytes).split('\n', SAMPLE_ROWS)) {
    const [, time, before, after, unit] = shape.exec(line) ?? [];
    if (!time || !timeIn(time)) continue;
    const value = `-?[\\d.,]*\\d${unit ? ' ?[cm]?m' : ''}`;
    const pattern = `(?<time>\\d[\\d:./T -]*\\dZ?)${literal(before)}(?<sensor>\\S+?)${literal(after).replace(/^\\s\*/, '\\s+')}(?<value>${value})`;
    counts.set(pattern, (counts.get(pattern) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}
