// Which column of the truth is which, and whether the target leaves the plane.

import { quantile } from '../../core/math/recent.js';
import { InputError } from '../../errors.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { isNumber, numberReader } from '../../sources/cells/numbers.js';
import { NAMES, type Sample } from './sample.js';
import { setFlag } from './slots.js';
import type { Guess } from './values.js';

type TruthColumns = NonNullable<RecordingSettings['truthColumns']>;

/** A tag that is carried or driven bobs by less than this. */
const LEAST_CLIMB_METRES = 0.5;

/** Nothing where the usual names will do. */
export function truthColumnsOf(truth: Sample, isReadingsToo: boolean): Guess<TruthColumns> | undefined {
  const has = (name: string): boolean => truth.hasHeader && truth.table.find(name) !== undefined;
  if ((isReadingsToo || has('time')) && (has('x') || has('lat'))) return undefined;
  const [x, y, z] = ['x', 'y', 'z'].map((axis) =>
    truth.titleLike(new RegExp(`^(pos|position|true|truth|gt|ref|p)?${axis}m?$`)),
  );
  const time = truth.titleLike(NAMES.time);
  if (time && x && y) return { value: { time, x, y, ...(z && { z }) }, why: 'from their names' };
  if (!truth.hasHeader && !isReadingsToo && truth.titles.length > 2 && [1, 2].every((i) => truth.isMostly(i, isNumber)))
    return { value: { time: 1, x: 2, y: 3 }, why: 'it has no header, and this is the usual order' };
  const example = setFlag('truthColumns', { time: 1, x: 2, y: 3 });
  throw new InputError(
    `cannot tell which columns of ${truth.table.path} are the time and the true position. Name them by title or position, as in ${example}`,
  );
}

export function climbs({ table, rows }: Sample, columns: TruthColumns | undefined): boolean {
  const column = table.find(columns?.z ?? 'z');
  if (column === undefined) return false;
  const heights = rows.filter(({ cells }) => isNumber(cells[column] ?? '')).map(numberReader(table, column));
  return heights.length > 0 && quantile(heights, 0.95) - quantile(heights, 0.05) > LEAST_CLIMB_METRES;
}
