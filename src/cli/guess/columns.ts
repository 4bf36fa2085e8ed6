import { FILE_NAME } from '../../scenario/recording-keys.js';
// Which column of the readings is which.

import type { Column, RecordingSettings } from '../../scenario/recording-keys.js';
import { isMissing, isNumber } from '../../sources/cells/numbers.js';
import { sensorLookup } from '../../sources/cells/sensor-ids.js';
import { isNamed, isTime, NAMES, type Sample } from './sample.js';
import { oneForEach } from './slots.js';
import type { Guess } from './values.js';

export type Columns = NonNullable<RecordingSettings['columns']>;

/** Rows from several senders overtake each other now and then. A reading rises only about half the time. */
const LEAST_RISING_SHARE = 0.8;
/** A reading differs between sensors by at least this many times its change from one moment to the next. */
const LEAST_CONTRAST = 1.1;
const BY_LOOKS = 'from their names and cells';

/** Hands out each column once. */
class Picker {
  readonly taken: number[] = [];

  constructor(private readonly sample: Sample) {}

  free(fits: (cell: string) => boolean): number[] {
    return [...this.sample.titles.keys()].filter((i) => !this.taken.includes(i) && this.sample.isMostly(i, fits));
  }

  named(name: RegExp, fits: (cell: string) => boolean): number | undefined {
    const { hasHeader, titles } = this.sample;
    return this.take(this.free(fits).find((i) => hasHeader && isNamed(titles[i], name)));
  }

  take(index: number | undefined): number | undefined {
    if (index !== undefined) this.taken.push(index);
    return index;
  }
}

/** `ids` are the sensors', if they are known, and `given` the columns that the user named. */
export function columnsOf(sample: Sample, ids: readonly string[], given: Columns = {}): Guess<Columns> | undefined {
  const [pick, lookUp] = [new Picker(sample), sensorLookup(ids)];
  const isId = (cell: string): boolean => lookUp(cell) !== undefined;
  const stated = (column: Column | Column[] | undefined): number | undefined =>
    [column ?? []].flat().map((one) => pick.take(sample.table.column(one)))[0];
  const at = (index: number): Column => sample.columnAt(index);
  let [time, sensor, value] = [given.time, given.sensor, given.value].map(stated);
  stated(given.target);
  const pickTime = (): number | undefined => {
    const named = time ?? pick.named(NAMES.time, isTime);
    if (named !== undefined) return named;
    const rising = pick.free(isTime).filter((i) => isOrdered(sample, i));
    // Where each row is one reading, a column that counts the rows is the time only for want of another.
    return pick.take(rising.find((i) => sensor === undefined || !countsRows(sample, i)) ?? rising[0]);
  };
  const timeAt = (index: number): Columns['time'] => timeColumns(sample, index);

  const own = given.sensors ?? (sensor === undefined ? columnsNamedAfter(sample, ids) : undefined);
  if (own) {
    time = pickTime();
    return time === undefined ? undefined : { value: { time: timeAt(time), sensors: own, ...given }, why: BY_LOOKS };
  }
  const ping = pick.named(NAMES.ping, Boolean);
  const elevation = sample.titleLike(NAMES.azimuth) ? pick.named(NAMES.elevation, isNumber) : undefined;
  sensor ??=
    ids.length > 0
      ? (pick.named(NAMES.sensor, isId) ?? pick.take(mostVaried(sample, pick.free(isId))))
      : pick.named(NAMES.sensor, Boolean);
  if (sensor === undefined) {
    time = pickTime();
    const numbers = pick.free((cell) => isNumber(cell) || isMissing(cell));
    const sensors = time === undefined || ids.length === 0 ? undefined : columnsInOrder(sample, numbers, ids, at(time));
    const why = 'a column for each sensor, in the order of the sensors file';
    return time === undefined || !sensors ? undefined : { value: { time: timeAt(time), sensors, ...given }, why };
  }
  const heard = new Set(sample.cellsOf(sensor + 1));
  const reference = pick.named(NAMES.reference, (cell) => isId(cell) || heard.has(cell));
  time = pickTime();
  if (time === undefined) return undefined;
  value ??=
    pick.named(elevation === undefined ? NAMES.value : NAMES.azimuth, isNumber) ??
    pick.named(NAMES.rarerValue, isNumber) ??
    likeliestReading(sample, pick.free(isNumber), time, sensor) ??
    pick.named(NAMES.value, (cell) => isNumber(cell) || isMissing(cell)) ??
    // An arrival can be its own time.
    (ping === undefined ? undefined : time);
  if (value === undefined) return undefined;
  const columns = {
    time: timeAt(time),
    sensor: at(sensor),
    value: elevation === undefined ? at(value) : [at(value), at(elevation)],
    ...(reference !== undefined && { reference: at(reference) }),
    ...(ping !== undefined && { ping: at(ping) }),
  };
  return { value: { ...columns, ...given }, why: BY_LOOKS };
}

/** For files that are each of one sensor. */
export function ownColumnsOf(sample: Sample, given: Columns = {}): Guess<Columns> | undefined {
  const pick = new Picker(sample);
  const time = pick.named(NAMES.time, isTime) ?? pick.take(pick.free(isTime).find((i) => isOrdered(sample, i)));
  const value = pick.named(NAMES.value, isNumber) ?? pick.named(NAMES.rarerValue, isNumber) ?? pick.free(isNumber)[0];
  if (time === undefined || value === undefined) return undefined;
  const columns = { time: timeColumns(sample, time), sensor: FILE_NAME, value: sample.columnAt(value), ...given };
  return { value: columns, why: `${BY_LOOKS}; each file is of the sensor that it is named after` };
}

function timeColumns(sample: Sample, index: number): Columns['time'] {
  return dateAndClock(sample, index)?.map((i) => sample.columnAt(i)) ?? sample.columnAt(index);
}

/** Both columns, if this one is a date or a time of day and has the other beside it. */
function dateAndClock(sample: Sample, index: number): number[] | undefined {
  const isDate = (cell: string): boolean => /^\d+([-/.])\d+\1\d+$/.test(cell);
  const isClock = (cell: string): boolean => /^\d\d?:\d\d/.test(cell);
  const date = [index, index - 1].find((i) => sample.isMostly(i, isDate) && sample.isMostly(i + 1, isClock));
  return date === undefined ? undefined : [date, date + 1];
}

function countsRows(sample: Sample, index: number): boolean {
  const numbers = sample.cellsOf(index + 1).map(Number);
  return numbers.filter((number, i) => number === numbers[i - 1] + 1).length > LEAST_RISING_SHARE * numbers.length;
}

/** Some exports have the latest row first. */
function isOrdered(sample: Sample, index: number): boolean {
  const cells = sample.cellsOf(index + 1);
  const isBefore = (a: string, b: string): boolean => (isNumber(a) ? Number(a) < Number(b) : a < b);
  const rises = (inOrder: string[]): boolean =>
    inOrder.filter((cell, i) => i > 0 && isBefore(cell, inOrder[i - 1])).length <
    (1 - LEAST_RISING_SHARE) * cells.length;
  return cells[0] !== cells.at(-1) && (rises(cells) || (index === 0 && rises(cells.toReversed())));
}

/** Where ids are small numbers, a tag's number or a flag looks like one too, but always like the same one. */
function mostVaried(sample: Sample, indices: readonly number[]): number | undefined {
  const variety = (index: number): number => new Set(sample.cellsOf(index + 1)).size;
  return indices.toSorted((a, b) => variety(b) - variety(a))[0];
}

/** Titles that are ids, or that end with one, as `ranges.a1` and `dist_a1` do. */
function columnsNamedAfter({ titles, hasHeader }: Sample, ids: readonly string[]): Columns['sensors'] {
  if (!hasHeader) return undefined;
  const lookUp = sensorLookup(ids);
  if (titles.filter((title) => lookUp(title) !== undefined).length > 1) return 'header';
  const families = new Map<string, Array<[string, string]>>();
  for (const title of titles) {
    // A number after a dot is a place in a list.
    const [, stem, id] = /^(.+)(?:[_ ]|\.(?!\d+$))([^._ ]+)$/.exec(title) ?? [];
    const sensor = id && lookUp(id);
    if (typeof sensor === 'number') families.set(stem, [...(families.get(stem) ?? []), [ids[sensor], title]]);
  }
  const family = likeliestFamily([...families].filter(([, members]) => members.length > 1));
  return family && Object.fromEntries(family);
}

/** Columns that differ only in a number, as `d0, d1, d2` do, or all those of a file with no header. */
function columnsInOrder(
  sample: Sample,
  indices: readonly number[],
  ids: readonly string[],
  time: Column,
): Columns['sensors'] {
  const families = new Map<string, number[]>();
  for (const index of indices) {
    const stem = sample.hasHeader ? sample.titles[index].replace(/\d+/g, '#') : '#';
    families.set(stem, [...(families.get(stem) ?? []), index]);
  }
  const family = likeliestFamily([...families].filter(([, members]) => members.length >= Math.max(2, ids.length)));
  if (!family) return undefined;
  const mapping = (chosen: readonly number[]): Record<string, Column> =>
    Object.fromEntries(ids.map((id, k) => [id, sample.columnAt(family[chosen[k]])]));
  const cells = family.map((index) => sample.cellsOf(index + 1));
  return mapping(
    oneForEach(cells, ids, sample.table.path, (chosen) => ['columns', { time, sensors: mapping(chosen) }]),
  );
}

function likeliestFamily<T>(families: ReadonlyArray<[stem: string, members: T]>): T | undefined {
  return (families.find(([stem]) => isNamed(stem, NAMES.value)) ?? families[0])?.[1];
}

/**
 * A reading changes with time, which a sensor's position does not. It also differs more between two sensors than
 * between two readings of one, which a counter and the target's position do not.
 */
function likeliestReading(
  { rows }: Sample,
  indices: readonly number[],
  time: number,
  sensor: number,
): number | undefined {
  const inTime = rows.toSorted((a, b) => Number(a.cells[time]) - Number(b.cells[time]) || 0);
  const contrastOf = (index: number): number => {
    const [between, within, latest] = [[] as number[], [] as number[], new Map<string | undefined, number>()];
    let before: { id: string | undefined; value: number } | undefined;
    for (const { cells } of inTime) {
      const [id, value] = [cells[sensor], Number.parseFloat(cells[index]?.replace(',', '.') ?? '')];
      if (Number.isNaN(value)) continue;
      if (before && before.id !== id) between.push(Math.abs(value - before.value));
      if (latest.has(id)) within.push(Math.abs(value - (latest.get(id) ?? value)));
      latest.set(id, value);
      before = { id, value };
    }
    return mean(within) > 0 ? mean(between) / mean(within) : 0;
  };
  const [best] = indices
    .map((index) => ({ index, contrast: contrastOf(index) }))
    .sort((a, b) => b.contrast - a.contrast);
  return best?.contrast > LEAST_CONTRAST ? best.index : indices[0];
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(1, values.length);
}
