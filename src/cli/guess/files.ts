// Which of a user's files is which.

import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { DEVICES } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { motionColumns } from '../../sources/files/odometry.js';
import { isSensorRow } from '../../sources/files/sensors.js';
import { readText } from '../../text/decode.js';
import { listed } from '../../text/wording.js';
import { NAMES, Sample } from './sample.js';

/** What lies beside the data in a published folder. */
const NO_DATA = /^(\.|readme|licen[cs]e|copying)|\.(md|rst|ya?ml|html?|pdf|png|jpe?g|gif|svg|sh|py|ipynb|m|[cm]?js)$/i;
/** Past the text that some binary formats begin with. */
const SNIFFED_CHARACTERS = 65_536;
/** A tenth of random bytes are control characters. A serial log has a few, from a boot at another baud rate. */
const MOST_CONTROL_SHARE = 0.04;
/** A longer file with no header and no repeated first cell is a track. */
const MOST_BARE_SENSORS = 100;
const SAY_WHICH = 'Say which is which with --readings FILE…, --sensors FILE and --truth FILE';

/** What the flags name. `from` holds files of any role, and `from` and `readings` may hold folders. */
export interface Named {
  from?: readonly string[];
  readings?: readonly string[];
  sensors?: string;
  truth?: string;
}

export interface Files {
  readings: string[];
  sensors?: string;
  truth?: string;
  odometry?: string;
}

export function filesOf(named: Named): Files {
  const [sensors, truth] = [named.sensors, named.truth].map((path) => path && textFile(path));
  const stated = filesIn(named.readings ?? []);
  const files: Files = { sensors, truth, readings: stated.filter((path) => stated.length === 1 || path !== sensors) };
  const others = filesIn(named.from ?? []).filter((path) => ![sensors, truth, ...stated].includes(path));
  for (const path of others) {
    const role = roleOf(path);
    if (role === 'readings') files.readings.push(path);
    else if (files[role]) throw new InputError(`${files[role]} and ${path} both look like the ${role}. ${SAY_WHICH}`);
    else files[role] = path;
  }
  const [first, ...rest] = files.readings;
  if (!first) {
    const problem =
      others.length > 0
        ? `none of these looks like a file of readings: ${listed(others)}`
        : 'no file of readings is named';
    throw new InputError(`${problem}. ${SAY_WHICH}`);
  }
  const guessed = rest.filter((path) => others.includes(path));
  const shape = guessed.length > 0 && shapeOf(first);
  const odd = guessed.find((path) => shapeOf(path) !== shape);
  if (odd)
    throw new InputError(`${first} and ${odd} both look like readings, but are laid out differently. ${SAY_WHICH}`);
  return files;
}

export function formatOf(text: string): RecordingSettings['format'] {
  return Object.keys(DEVICES).find((name) => DEVICES[name].recognises(text));
}

function shapeOf(path: string): string {
  return formatOf(readText(path, LIMITS.tableBytes)) ?? new Sample(path).shape;
}

function filesIn(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    const members = membersOf(path);
    if (members?.length === 0) throw new InputError(`the folder ${path} has no files of data. ${SAY_WHICH}`);
    return members ?? path;
  });
  return [...new Set(files.map(textFile))];
}

/** Nothing if it is no folder. Folders within it are left alone, since they may be other recordings or our own runs. */
function membersOf(path: string): string[] | undefined {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return undefined;
    const members = readdirSync(path).filter((name) => !NO_DATA.test(name));
    return members
      .sort()
      .map((name) => join(path, name))
      .filter((member) => statSync(member, { throwIfNoEntry: false })?.isFile());
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${messageOf(error)}`);
  }
}

/** Its absolute path. */
function textFile(path: string): string {
  const start = readText(path, LIMITS.tableBytes).slice(0, SNIFFED_CHARACTERS);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: all but those of a terminal: backspace, tab, line end and escape
  const controls = start.match(/[\x01-\x07\x0b-\x1a\x1c-\x1f]/g)?.length ?? 0;
  if (controls > MOST_CONTROL_SHARE * start.length)
    throw new InputError(`${path} is a binary file: export it as text, such as CSV or JSON, and name that`);
  return resolve(path);
}

function roleOf(path: string): keyof Files {
  if (formatOf(readText(path, LIMITS.tableBytes))) return 'readings';
  const sample = new Sample(path);
  if (!sample.hasHeader) return listsSensors(sample) ? 'sensors' : 'readings';
  const has = (name: string): boolean => sample.table.find(name) !== undefined;
  if (motionColumns(sample.table) && !sample.titleLike(NAMES.sensor)) return 'odometry';
  if (!has('x') && !has('lat')) return 'readings';
  if (!has('time')) return 'sensors';
  return sample.titleLike(NAMES.value) ? 'readings' : 'truth';
}

function listsSensors({ titles, rows }: Sample): boolean {
  const all = [titles, ...rows.map(({ cells }) => cells.map(String))];
  return (
    all.length <= MOST_BARE_SENSORS && all.every(isSensorRow) && new Set(all.map(([id]) => id)).size === all.length
  );
}
