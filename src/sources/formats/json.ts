import type { Column } from '../../scenario/recording-keys.js';
import { parseJson } from '../../text/json.js';
import { headerOf } from '../table/header.js';
import { forEachRecord, linesOfObject } from '../table/records.js';
import type { Rows } from './format.js';

/** Bounds the table of a file whose keys are data. */
const MOST_FIELDS = 500;
const MOST_DEPTH = 8;
/** A log may begin with boot messages. */
const OPENING_CHARACTERS = 8000;

type Found = (item: unknown, line: number) => void;

export function looksLikeJson(text: string): boolean {
  return /^[\s[]*\{\s*"/m.test(text.slice(0, OPENING_CHARACTERS));
}

/** JSON lines or one array. A nested field's title has dots. A list that a `wanted` title passes through gives a row for each item. */
export function jsonRows(written: string, wanted: readonly Column[] = []): Rows {
  const text = withLongNumbersQuoted(written);
  const forEachObject = /^\s*\[/.test(text) && Array.isArray(parseJson(text)) ? itemsOfArray : itemsOfLines;
  const ways = new Set(wanted.flatMap((title) => waysTo(String(title))));
  const forEachItem = (found: Found): void =>
    forEachObject(text, (object, line) => {
      for (const item of spread(object, '', ways)) found(item, line);
    });
  const columns = new Map<string, number>();
  forEachItem((item) =>
    forEachField(item, '', 0, (title) => {
      if (!columns.has(title) && columns.size < MOST_FIELDS) columns.set(title, columns.size);
    }),
  );
  return {
    header: headerOf([...columns.keys()]),
    pointIsDecimal: true,
    forEach: (visit) =>
      forEachItem((item, line) => {
        const cells = Array<string>(columns.size).fill('');
        forEachField(item, '', 0, (title, value) => {
          const column = columns.get(title);
          if (column !== undefined) cells[column] = value;
        });
        visit(item ? cells : undefined, line);
      }),
  };
}

/** The fields on the way to a title. One that is followed by a number, as in `links.0.A`, means that item alone. */
function waysTo(title: string): string[] {
  const keys = title.toLowerCase().split('.');
  return keys.flatMap((_, i) => (/^\d+$/.test(keys[i + 1] ?? '') ? [] : keys.slice(0, i + 1).join('.')));
}

/** A copy of `value` for each item of the lists in `ways`. Lists side by side, as of ids and ranges, go in step. */
function spread(value: unknown, title: string, ways: ReadonlySet<string>): unknown[] {
  if (!(value instanceof Object)) return [value];
  if (Array.isArray(value)) return value.flatMap((item) => (Array.isArray(item) ? [item] : spread(item, title, ways)));
  const lists: Array<[string, unknown[]]> = [];
  for (const [key, inner] of Object.entries(value)) {
    const way = inner instanceof Object && (title ? `${title}.${key}` : key).toLowerCase();
    const items = way && ways.has(way) && spread(inner, way, ways);
    if (items && items[0] !== inner) lists.push([key, items]);
  }
  if (lists.length === 0) return [value];
  return Array.from({ length: Math.max(...lists.map(([, items]) => items.length)) }, (_, i) => ({
    ...value,
    ...Object.fromEntries(lists.map(([key, items]) => [key, items[i]])),
  }));
}

/** Parsing would round a number of over 15 digits, such as an arrival time in nanoseconds. */
function withLongNumbersQuoted(text: string): string {
  if (!/\d[\d.]{15}/.test(text)) return text;
  return text.replace(/"(?:[^"\\\n]|\\.)*"|(-?\d[\d.]{15,}(?:e[-+]?\d+)?)/gi, (token, long) =>
    long ? `"${long}"` : token,
  );
}

function forEachField(
  value: unknown,
  title: string,
  depth: number,
  visit: (title: string, text: string) => void,
): void {
  if (value === undefined || depth > MOST_DEPTH) return;
  if (value === null || typeof value !== 'object') visit(title, String(value ?? '').trim());
  else
    for (const [key, inner] of Object.entries(value))
      forEachField(inner, title ? `${title}.${key}` : key, depth + 1, visit);
}

/** Finds the outermost objects of valid JSON by their braces, since a parser would not tell their lines. */
function itemsOfArray(text: string, found: Found): void {
  let [depth, line, start, startLine] = [0, 1, 0, 1];
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|[{}\n]/g)) {
    if (token === '\n') line++;
    else if (token === '{' && depth++ === 0) [start, startLine] = [index, line];
    else if (token === '}' && --depth === 0) found(parseJson(text.slice(start, index + 1)), startLine);
  }
}

function itemsOfLines(text: string, found: Found): void {
  forEachRecord(text, linesOfObject, (written, line) => {
    if (!/[^\s[\],]/.test(written) || written.startsWith('#')) return;
    const value = parseJson(written.slice(written.indexOf('{'), written.lastIndexOf('}') + 1));
    found(value instanceof Object ? value : undefined, line);
  });
}
