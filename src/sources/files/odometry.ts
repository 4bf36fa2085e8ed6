// The target's own account of its motion.

import { quantile } from '../../core/math/recent.js';
import type { Odometry } from '../../core/models/measurement.js';
import { InputError } from '../../errors.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { rateFactorOf } from '../../scenario/units.js';
import { numberReader } from '../cells/numbers.js';
import { TimeReader } from '../cells/times.js';
import { Skipped } from '../table/skipped.js';
import { Table } from '../table/table.js';
import { Samples } from './samples.js';

/** Rows that are this many times further apart than is usual have lost others between them. */
const GAP_SPACINGS = 4;
/** A step's middle may miss a row's time by this much in rounding alone. */
const SLACK_SECONDS = 1e-6;

const INCREMENTS = ['distance', 'turn'];
const RATES = ['speed', 'turn_rate'];
export const AT_REST: Odometry = { forward: 0, left: 0, turn: 0 };

export interface OdometryLog {
  rows: Samples;
  /** The motion between two times, if the rows cover all of it. */
  between(from: number, to: number): Odometry | undefined;
  notes: string[];
}

/** The pose after a further arc of this length, in metres, and this turn, in radians. */
export function afterArc(pose: Odometry, distance: number, turn: number): Odometry {
  const chord = turn === 0 ? distance : (distance * Math.sin(turn / 2)) / (turn / 2);
  const direction = pose.turn + turn / 2;
  return {
    forward: pose.forward + chord * Math.cos(direction),
    left: pose.left + chord * Math.sin(direction),
    turn: pose.turn + turn,
  };
}

/** The two columns of motion, if the table has them. */
export function motionColumns(table: Table): string[] | undefined {
  return [INCREMENTS, RATES].find((names) => names.every((name) => table.find(name) !== undefined));
}

export function readOdometry(path: string, settings: RecordingSettings): OdometryLog {
  const table: Table = new Table(path, { required: ['time'], usual: [...INCREMENTS, ...RATES] }, settings);
  const names = motionColumns(table);
  if (!names) table.fail(table.header.line, 'odometry needs the columns time,distance,turn or time,speed,turn_rate');
  const unit = settings.units?.odometryTime ?? settings.units?.time;
  const [rows, skipped] = [new Samples(path, 2), new Skipped(path)];
  const times = new TimeReader(table, { columns: ['time'], unit, unitKey: 'recording.units.odometryTime' }, skipped);
  const readers = names
    .map((name) => table.column(name))
    .map((column) => numberReader(table, column, rateFactorOf(table.header.units[column])));
  table.forEachRow((row) => {
    const time = times.read(row);
    if (Number.isNaN(time)) return skipped.add('row(s) with no time', row.line);
    const motion = readers.map((read) => read(row));
    // The row stays, to mark the stretch that is not known.
    if (motion.some(Number.isNaN)) skipped.add('row(s) with a missing cell', row.line);
    rows.add(time, 0, row.line, motion);
  }, skipped.otherLine);
  times.finish();
  for (const line of rows.sort().dropRepeats()) skipped.add('repeated row(s)', line);

  const gaps = Array.from({ length: Math.max(0, rows.count - 1) }, (_, i) => rows.time(i + 1) - rows.time(i));
  if (!gaps.some(Boolean))
    throw new InputError([`${path} needs rows at two times or more`, ...skipped.notes()].join('. '));
  const longestGap = GAP_SPACINGS * quantile(gaps.filter(Boolean), 0.5);
  const between = (from: number, to: number): Odometry | undefined =>
    integrated(rows, names === RATES, longestGap, from, to);
  return { rows, between, notes: skipped.notes() };
}

function integrated(
  rows: Samples,
  areRates: boolean,
  longestGap: number,
  from: number,
  to: number,
): Odometry | undefined {
  if (from < rows.time(0) - SLACK_SECONDS || to > rows.time(rows.count - 1) + SLACK_SECONDS) return undefined;
  let pose = AT_REST;
  for (let rank = rows.firstRank((time) => time > from + SLACK_SECONDS); rank < rows.count; rank++) {
    const [start, end] = [rows.time(rank - 1), rows.time(rank)];
    // A row at the time of the one before it counts whole, in the step where that one ends.
    if (start > to - SLACK_SECONDS && (end > start || end > to + SLACK_SECONDS)) break;
    if (end - start > longestGap) return undefined;
    const share = end > start ? (Math.min(end, to) - Math.max(start, from)) / (end - start) : 1;
    const before = rows.values(rank - 1);
    const [distance, turn] = rows
      .values(rank)
      .map((value, i) => share * (areRates ? ((before[i] + value) / 2) * (end - start) : value));
    pose = afterArc(pose, distance, turn);
  }
  return Number.isNaN(pose.forward) ? undefined : pose;
}
