// A recording's files of readings, read whole and sorted by time. From there on they are cut into steps as a stream is.

import { InputError } from '../../errors.js';
import type { Finding } from '../../finding.js';
import { LIMITS } from '../../scenario/limits.js';
import { type Roster, valueCount } from '../../scenario/plan/roster.js';
import { NO_FILE, type RecordingSettings, readingFiles } from '../../scenario/recording-keys.js';
import { FileSpan, shiftedFiles } from '../clocks/file-clocks.js';
import { ClockWatch } from '../clocks/restarts.js';
import { Unwrapper } from '../clocks/unwrap.js';
import type { RawReading } from '../raw-reading.js';
import { ReadingsTable } from '../readings-table.js';
import { Skipped } from '../table/skipped.js';
import type { Row } from '../table/table.js';
import { Samples } from './samples.js';
import { TagWatch } from './tags.js';

/** The length of `RawReading.values` for a model with a label. */
const LABELLED_LENGTHS = { reference: 2, ping: 3 };

export interface Readings {
  /** Their values are padded with zeros to one length. */
  readings: Samples;
  /** The columns of values in a row. */
  size: number;
  readingAt(rank: number): RawReading;
  /** The names of the tags, by the number that each has among the readings. */
  tags: string[];
  notes: string[];
  findings: Finding[];
  /** What to do about a file that seems to hold several tags' readings, though the scenario names no such column. */
  severalTags?: string;
  /** The file has no times, so each reading is of its step's middle. */
  untimed: boolean;
}

/** Several files are merged by time. */
export function readReadings(settings: RecordingSettings, roster: Roster): Readings {
  if (settings.readings === NO_FILE)
    throw new InputError('recording.readings is missing. For readings on standard input, use lcdpf track');
  const unwrapper = readingFiles(settings).length > 1 ? new Unwrapper() : undefined;
  const files = readingFiles(settings).map((path) => {
    const skipped = new Skipped(path);
    const source = new ReadingsTable({ ...settings, readings: path }, roster, skipped, {
      clock: unwrapper,
    });
    const { sensorColumn, table } = source;
    skipped.addTitles(table);
    return {
      source,
      skipped,
      clock: new ClockWatch(table, roster.ids, settings),
      span: new FileSpan(path),
      unmarked: new TagWatch(table, sensorColumn),
    };
  });
  const { size, table: first } = files[0].source;
  const lengths = roster.labels.map((label, k) => (label ? LABELLED_LENGTHS[label] : valueCount(roster, k, size)));
  if (lengths.some((length, k) => !roster.labels[k] && length > size)) {
    first.fail(first.header.line, 'measurement.elevation is true, so name two columns in recording.columns.value');
  }
  const name = files.length === 1 ? first.path : `the list of ${files.length} files in recording.readings`;
  const [readings, numbers] = [new Samples(name, Math.max(...lengths)), new Map<string, number>()];
  for (const { source, skipped, clock, span, unmarked } of files) {
    const { table } = source;
    if (files.length > 1 && table.rows.untimed)
      throw new InputError(`${table.path} has no times, so it cannot be merged with other files`);
    if (source.size !== size)
      throw new InputError(`${table.path} has ${source.size} values in a row, and ${first.path} has ${size}`);
    readings.beginFile(table.path);
    const read = (row: Row): void =>
      source.read(row, ({ time, sensor, target, values, line }) => {
        const tag = numbers.get(target) ?? numbers.size;
        if (numbers.set(target, tag).size > LIMITS.tagNames) table.fail(line, `the most is ${LIMITS.tagNames} tags`);
        readings.add(time, sensor, line, values, tag);
        span.see(sensor, time);
        clock.see(sensor, tag, time, line);
        if (target === '') unmarked.see(row, sensor);
      });
    table.forEachRow(read, skipped.otherLine);
    source.times?.finish();
  }
  readings.sort();
  for (const { clock, unmarked } of files) if (!unmarked.advice) clock.finish(readings);
  const tags = [...numbers.keys()];
  return {
    readings,
    size,
    tags,
    readingAt(rank) {
      const [time, sensor, line] = [readings.time(rank), readings.sensor(rank), readings.line(rank)];
      return { time, sensor, target: tags[readings.tag(rank)], values: readings.values(rank, lengths[sensor]), line };
    },
    notes: files.flatMap(({ skipped }) => skipped.notes()),
    findings: [
      ...files.flatMap(({ clock }) => clock.findings),
      ...shiftedFiles(
        files.map(({ span }) => span),
        roster.ids,
      ),
    ],
    severalTags: files.find(({ unmarked }) => unmarked.advice)?.unmarked.advice,
    untimed: first.rows.untimed ?? false,
  };
}
