import { normalizeEncoding } from '@exodus/bytes/encoding-lite.js';
import * as z from 'zod';
import { boundBacktracking } from './backtracking.js';
import { DEVICES, deviceOf } from './devices/table.js';
import { LIMITS } from './limits.js';
import { LENGTH_UNITS, TIME_UNITS, VALUE_UNITS } from './units.js';

/** Stands for readings that come by a stream. */
export const NO_FILE = '-';
/** As the sensor's column, it stands for the file's name. A column that really has this title comes first. */
export const FILE_NAME = 'file';

const text = z.string().min(1);
const column = z.union([text, z.int().min(1)]);
const timeColumns = z.union([column, z.array(column).length(2)]);
const valueColumns = z.union([column, z.array(column).min(1).max(LIMITS.readingSize)]);
const unit = (names: string[]): z.ZodOptional<z.ZodType<string | number, string | number>> =>
  z.union([z.enum(names), z.number().positive()]).optional();

/** A name in the header, or a position counted from 1. */
export type Column = z.output<typeof column>;

const columns = z.strictObject({
  time: timeColumns.optional().describe('The time, or `[date, time of day]`. Default: time.'),
  sensor: column
    .optional()
    .describe("The sensor's id, or `file` where each file is named after its sensor. Default: sensor."),
  value: valueColumns.optional().describe('The reading; a list for a vector. Default: value, or value1, value2, ...'),
  target: column.optional().describe('The tag that a reading is of. Each gets a track of its own.'),
  reference: column.optional().describe('tdoa: the sensor whose distance is subtracted. Default: reference.'),
  ping: column.optional().describe('toa: the ping that was heard. Default: ping, if there is such a column.'),
  sensors: z
    .union([z.literal('header'), z.record(text, valueColumns)])
    .optional()
    .describe('A column per sensor instead: `{a0: 2, a1: 5}`, or `header` where the header holds their ids.'),
});

const truthColumns = z.strictObject({
  time: timeColumns.optional().describe('Default: time, or `columns.time` where both are one file.'),
  target: column.optional().describe('The tag, or the source, that a position is of.'),
  x: column.optional().describe('Default: x.'),
  y: column.optional().describe('Default: y.'),
  lat: column.optional().describe('With `lon`, in place of x and y. Default: lat.'),
  lon: column.optional().describe('Default: lon.'),
  z: column.optional().describe('Read in three dimensions only. Default: z.'),
});

const where = z.strictObject({
  column: column.describe('The column to look at.'),
  equals: text.describe('The text that it must hold.'),
});

const units = z.strictObject({
  time: unit(Object.keys(TIME_UNITS)).describe("Of times written as numbers. `days` is a spreadsheet's date."),
  value: unit(VALUE_UNITS).describe('Of the readings. `compass` is degrees, clockwise from north.'),
  truth: unit(Object.keys(LENGTH_UNITS)).describe('Of the true positions.'),
  truthTime: unit(Object.keys(TIME_UNITS)).describe("Of the truth's times. Default: as `time`."),
  odometryTime: unit(Object.keys(TIME_UNITS)).describe("Of the odometry's times. Default: as `time`."),
});

/** A regular expression's named groups, or nothing if it is not valid. */
export function groupsOf(expression: string): string[] | undefined {
  try {
    return Object.keys(new RegExp(`${new RegExp(expression).source}|`).exec('')?.groups ?? {});
  } catch {
    return undefined;
  }
}

function problemWith(pattern: string, named: z.output<typeof columns> = {}): string | undefined {
  const groups = groupsOf(pattern) ?? [];
  const needed = (['sensor', 'value'] as const).filter((name) => (named.sensors ?? named[name]) === undefined);
  if (groups.length === 0 || needed.some((name) => !groups.includes(name)))
    return 'expected a regular expression with the groups (?<time>…), (?<sensor>…) and (?<value>…), or with columns.sensors a group for each sensor';
  return boundBacktracking(pattern)
    ? undefined
    : 'a repeat within a repeat, as in (\\w+ ?)+, could take for ever here. Write it as one, such as [\\w ]+';
}

export const recordingKeys = z
  .strictObject({
    readings: z
      .union([text, z.array(text).min(1)])
      .default(NO_FILE)
      .describe(
        'The readings file, `time,sensor,value`, or a list of files with the same layout. Live commands need none.',
      ),
    truth: text.optional().describe('The true track, for scoring only: `time,x,y`. It may be the readings file.'),
    odometry: text.optional().describe("The target's own motion: `time,distance,turn` or `time,speed,turn_rate`."),
    step: z.number().positive().max(LIMITS.stepSeconds).default(1).describe('Seconds of readings in one filter step.'),
    start: z
      .number()
      .optional()
      .describe('When step 1 of a file begins, in seconds. Default: at the earliest reading.'),
    lateness: z
      .number()
      .min(0)
      .max(LIMITS.stepSeconds)
      .optional()
      .describe(
        'Seconds that a live step waits for late readings. Default: as long as the sensors need, from half a step to 10 s.',
      ),
    averaging: z
      .number()
      .min(0)
      .max(LIMITS.stepSeconds)
      .optional()
      .describe(
        'Each reading is a mean over so many seconds before its time. Default: 15 with `format: espresense`, else 0.',
      ),
    format: z.enum(Object.keys(DEVICES)).optional().describe("A device's own log. CSV and JSON need no format."),
    pattern: text
      .optional()
      .describe(
        'For any other lines of text: a regular expression with the groups `time`, `sensor`, `value` and optionally `target`, `reference` and `ping`. With `columns.sensors`, a group for each sensor.',
      ),
    columns: columns
      .optional()
      .describe('Where the readings are: names in the header, positions from 1, or JSON fields such as `anchor.id`.'),
    truthColumns: truthColumns.optional().describe('The same for the truth.'),
    where: where.optional().describe("Keeps only some rows of the readings file, such as one tag's."),
    units: units.optional().describe('A unit, or a factor to multiply by. Default: what the header says, else SI.'),
    decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, where a column does not show it.'),
    dates: z
      .enum(['day-first', 'month-first', 'year-first'])
      .optional()
      .describe('How to read a date such as 01/02/2024 or 24-01-31.'),
    encoding: text
      .refine(normalizeEncoding, 'expected a code page such as windows-1252, gbk or shift_jis')
      .optional()
      .describe('The code page of files that are not Unicode, such as windows-1252.'),
  })
  .superRefine(({ pattern, columns }, context) => {
    const message = pattern && problemWith(pattern, columns);
    if (message) context.addIssue({ code: 'custom', path: ['pattern'], input: pattern, message });
  })
  .describe('Recorded readings, instead of a simulated target.');

export type RecordingSettings = z.output<typeof recordingKeys>;

export type DateOrder = NonNullable<RecordingSettings['dates']>;

export function readingFiles(settings: RecordingSettings | undefined): string[] {
  return [settings?.readings ?? []].flat();
}

export function latenessOf({ lateness, step }: Pick<RecordingSettings, 'lateness' | 'step'>): number {
  return lateness ?? step / 2;
}

export function averagingOf({ averaging, format }: RecordingSettings): number {
  return averaging ?? deviceOf({ format })?.averagingSeconds ?? 0;
}

/** The column that names each reading's tag, if one does. */
export function targetColumn({ columns, format, pattern }: RecordingSettings): Column | undefined {
  const titles = pattern ? groupsOf(pattern) : deviceOf({ format })?.columns;
  return columns?.target ?? (titles?.includes('target') ? 'target' : undefined);
}

/** How many columns of values the settings name, if they name any. */
export function valuesNamed({ columns }: RecordingSettings): number | undefined {
  const named = typeof columns?.sensors === 'object' ? Object.values(columns.sensors)[0] : columns?.value;
  return named === undefined ? undefined : [named].flat().length;
}
