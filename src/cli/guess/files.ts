// Which of a user's files is which.

import { looksLikeDwm1001 } from '../../readers/formats/dwm1001.js';
import { motionColumns } from '../../readers/odometry.js';
import { plainName } from '../../readers/table/header.js';
import { type Row, Table } from '../../readers/table/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { readText } from '../../text/decode.js';
import { NAMES, SAMPLE_ROWS } from './sample.js';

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

export function formatOf(text: string): RecordingSettings['format'] {
  return text.includes('espresense/') ? 'espresense' : looksLikeDwm1001(text) ? 'dwm1001' : undefined;
}

export function roleOf(path: string): Role {
  if (formatOf(readText(path, LIMITS.tableBytes))) return 'readings';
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
