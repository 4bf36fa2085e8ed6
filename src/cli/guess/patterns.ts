// A pattern for lines of text that are no table.

import { InputError } from '../../errors.js';
import { timeIn } from '../../scenario/devices/prefix.js';
import { groupsOf } from '../../scenario/recording-keys.js';
import { sensorLookup } from '../../sources/cells/sensor-ids.js';
import type { Columns } from './columns.js';
import { isNamed, NAMES } from './sample.js';
import { oneForEach } from './slots.js';

/** Stops at a blank after the time of day, since a number may follow it. */
const TIME = String.raw`(?:\d+[-/.]\d+[-/.]\d+[T ])?\d[\d:.]*Z?`;
const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
/** A label and the numbers after it, as in `range:(328,734,995)`. */
const LIST = new RegExp(String.raw`\b([a-z]\w*[^\w,;-]{1,4})(${NUMBER}(?:[,; ] ?${NUMBER})+)(?![\w.])`, 'gi');
const GROUP_NAME = /^(?!(time|sensor|value|target|reference|ping)$)[a-z_]\w*$/i;

function literal(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/\s+/g, '\\s*');
}

function commonest(patterns: readonly string[]): string | undefined {
  const counts = new Map<string, number>();
  for (const pattern of patterns) counts.set(pattern, (counts.get(pattern) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** From the commonest shape of line that has a time, then a sensor's id, then a number. */
export function readingPattern(lines: readonly string[], ids: readonly string[]): string | undefined {
  const id = ids.length > 0 ? ids.map(literal).join('|') : '(?<=(?:from|anchor|sensor|id)\\W{1,3})\\w+';
  const shape = new RegExp(
    `^(\\W*\\d[\\d:./T -]*\\dZ?)(\\D*?)\\b(?:${id})\\b(\\D+?)-?\\d+(?:[.,]\\d+)?( ?[cm]?m\\b)?`,
    'i',
  );
  return commonest(
    lines.flatMap((line) => {
      const [, time, before, after, unit] = shape.exec(line) ?? [];
      if (!time || !timeIn(time)) return [];
      const value = `-?[\\d.,]*\\d${unit ? ' ?[cm]?m' : ''}`;
      return `(?<time>\\d[\\d:./T -]*\\dZ?)${literal(before)}(?<sensor>\\S+?)${literal(after).replace(/^\\s\*/, '\\s+')}(?<value>${value})`;
    }),
  );
}

/** For lines with a time and then several pairs of an id and a number, as in `a1=3.28 a2=7.34`. */
export function pairsPattern(lines: readonly string[], ids: readonly string[]): string | undefined {
  const sensor = String.raw`(?<![\w.:])(?<sensor>${ids.map(literal).join('|')})`;
  // The time is looked back for, so that each pair is a match.
  const pattern = String.raw`${sensor}(?<=^\W*(?=(?<time>${TIME}))\S+[\s,;].*) ?[:=] ?(?<value>${NUMBER}(?: ?[cm]?m\b)?)`;
  const expression = new RegExp(pattern, 'g');
  const counts = lines.map((line) => line.match(expression)?.length ?? 0).filter((count) => count > 0);
  return ids.length > 1 && 2 * counts.filter((count) => count > 1).length > counts.length ? pattern : undefined;
}

/** For lines with a time and then a list of all the sensors' readings. `isSure` if its label is that of a reading. */
export function listPattern(
  lines: readonly string[],
  ids: readonly string[],
  path: string,
  isSure: boolean,
): { pattern: string; columns: Columns } | undefined {
  const lists = new Map<string, string[][]>();
  const start = new RegExp(String.raw`^\W*${TIME}`);
  for (const line of lines.filter((one) => start.test(one))) {
    for (const [, label, numbers] of line.replace(start, ' ').matchAll(LIST)) {
      const cells = numbers.split(/[,; ]+/);
      if (cells.length < Math.max(ids.length, 3) || (isSure && !isNamed(label, NAMES.value))) continue;
      lists
        .set(label, lists.get(label) ?? [])
        .get(label)
        ?.push(cells);
    }
  }
  // Masks, counters and lists of ids are single numbers or stay the same, while readings keep changing.
  const variety = (rows: string[][]): number => new Set(rows.map(String)).size;
  const isRange = (label: string): number => Number(/range|dist/i.test(label));
  const [best] = [...lists]
    .filter(([, rows]) => variety(rows) > 1)
    .sort((a, b) => isRange(b[0]) - isRange(a[0]) || variety(b[1]) - variety(a[1]));
  if (!best) return undefined;
  const [label, rows] = best;
  if (ids.length === 0)
    throw new InputError(
      `${path} has all readings on one line, with no ids. Give the sensors, in the same order, with --sensors FILE`,
    );
  const isOwnName = ids.every((id) => GROUP_NAME.test(id));
  const groups = ids.map((id, k) => (isOwnName ? id : `s${k + 1}`));
  const patternFor = (chosen: number[]): string => {
    const slots = Array.from({ length: Math.max(...chosen) + 1 }, (_, slot) =>
      chosen.includes(slot) ? `(?<${groups[chosen.indexOf(slot)]}>-?[\\d.]+)` : '-?[\\d.]+',
    );
    return String.raw`^\W*(?<time>${TIME}).*\b${literal(label)}${slots.join('[,; ]+')}`;
  };
  const slots = rows[0].map((_, slot) => rows.flatMap((cells) => cells[slot] ?? []));
  const pattern = patternFor(oneForEach(slots, ids, path, (chosen) => ['pattern', patternFor(chosen)]));
  return { pattern, columns: groupColumns(pattern, ids) };
}

/** For a pattern with a group for each sensor: named after it, or else in the sensors' order. */
export function groupColumns(pattern: string, ids: readonly string[]): Columns {
  const groups = (groupsOf(pattern) ?? []).filter((group) => GROUP_NAME.test(group));
  const isInOrder = groups.length === ids.length && !groups.some((group) => sensorLookup(ids)(group) !== undefined);
  return { sensors: isInOrder ? Object.fromEntries(ids.map((id, k) => [id, groups[k]])) : 'header' };
}
