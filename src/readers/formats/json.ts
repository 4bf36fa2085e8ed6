import { headerOf } from '../table/header.js';
import { forEachRecord, linesOfObject } from '../table/records.js';
import type { Rows } from './format.js';

/** Bounds the table of a file whose keys are data. */
const MOST_FIELDS = 500;
const MOST_DEPTH = 8;
/** A log may begin with boot messages. */
const OPENING_CHARACTERS = 8000;

type Found = (item: object | undefined, line: number) => void;

export function looksLikeJson(text: string): boolean {
  return /^[\s[]*\{\s*"/m.test(text.slice(0, OPENING_CHARACTERS));
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Python and many devices write these bare, though JSON has no such numbers, and people leave a last comma.
    const mended = text.replace(/(?<=:\s*)-?(NaN|nan|Infinity|inf)(?=\s*[,}])/g, 'null').replace(/,(?=\s*[}\]])/g, '');
    return mended === text ? undefined : parseJson(mended);
  }
}

/** JSON lines or one array. A nested field's title has dots. */
export function jsonRows(written: string): Rows {
  const text = withLongNumbersQuoted(written);
  const forEachItem = /^\s*\[/.test(text) && Array.isArray(parseJson(text)) ? itemsOfArray : itemsOfLines;
  const columns = new Map<string, number>();
  forEachItem(text, (item) =>
    forEachField(item, '', 0, (title) => {
      if (!columns.has(title) && columns.size < MOST_FIELDS) columns.set(title, columns.size);
    }),
  );
  return {
    header: headerOf([...columns.keys()]),
    pointIsDecimal: true,
    forEach: (visit) =>
      forEachItem(text, (item, line) => {
        const cells = Array<string>(columns.size).fill('');
        forEachField(item, '', 0, (title, value) => {
          const column = columns.get(title);
          if (column !== undefined) cells[column] = value;
        });
        visit(item && cells, line);
      }),
  };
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
    else if (token === '}' && --depth === 0) found(parseJson(text.slice(start, index + 1)) as object, startLine);
  }
}

function itemsOfLines(text: string, found: Found): void {
  forEachRecord(text, linesOfObject, (written, line) => {
    if (!/[^\s[\],]/.test(written) || written.startsWith('#')) return;
    const value = parseJson(written.slice(written.indexOf('{'), written.lastIndexOf('}') + 1));
    found(value instanceof Object ? value : undefined, line);
  });
}
