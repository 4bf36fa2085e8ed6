import { LIMITS } from '../../scenario/limits.js';

/** Text that is not rows of cells. */
export class RecordError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** A spreadsheet's cell may hold line breaks, but not more than this. */
const MOST_LINES_IN_A_ROW = 50;
/** Room for the longest reading, with a value on each line. */
const MOST_LINES_IN_AN_OBJECT = 2 * LIMITS.readingSize;
const QUOTED = / *"((?:[^"]|"")*)" */y;
const OPENED = /^ *"(?:[^"]|"")*$/;

/** How many of these lines the first record takes, or nothing if later ones must tell. */
export type LinesOfRecord = (lines: readonly string[]) => number | undefined;

/** Joins lines into records as they come, from a file or from a stream. */
export class Records {
  /** The lines that have come, and those of them that a later one may yet join. */
  lines = 0;
  private readonly held: string[] = [];

  /** `visit` is given a record's first line number, from 1. */
  constructor(
    private readonly linesOf: LinesOfRecord,
    private readonly visit: (text: string, line: number) => void,
  ) {}

  add(line: string): void {
    this.lines++;
    this.held.push(line);
    this.flush(false);
  }

  flush(isEnd = true): void {
    const { held } = this;
    while (held.length > 0) {
      const [count, line] = [this.linesOf(held) ?? Number(isEnd), this.lines - held.length + 1];
      if (count === 0) return;
      this.visit(count === 1 ? (held.shift() ?? '') : held.splice(0, count).join('\n'), line);
    }
  }
}

/** The records of a whole text, without holding them all. */
export function forEachRecord(text: string, linesOf: LinesOfRecord, visit: (text: string, line: number) => void): void {
  const records = new Records(linesOf, visit);
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    if (end - start > LIMITS.rowBytes)
      throw new RecordError(`the row is longer than ${LIMITS.rowBytes} bytes`, records.lines + 1);
    records.add(text.slice(start, end));
  }
  records.flush();
}

/**
 * A CSV parser would let one stray quote swallow every row up to the next, so here a quoted cell does not go on through a
 * line that could be a row.
 */
export function linesOfRow(lines: readonly string[], separator: string): number | undefined {
  if (!lines[0].includes('"') || lines[0].startsWith('#')) return 1;
  const { cells, open } = splitLine(lines[0], separator);
  if (open === undefined) return 1;
  for (let count = 2; count <= lines.length; count++) {
    const next = splitLine(lines[count - 1], separator).cells;
    const isClosed = splitLine(lines.slice(0, count).join('\n'), separator).open === undefined;
    // A quote that stands alone is a ditto mark, and one that opens a cell of the next row closes nothing.
    const isEnclosed = isClosed && cells[open] !== '"' && !next.some((cell) => cell.startsWith('"'));
    if (!isEnclosed && couldBeRow(next, cells, open)) return 1;
    if (isClosed) return count;
  }
  return lines.length < MOST_LINES_IN_A_ROW ? undefined : 1;
}

/** Whether a line has numbers just where the one before has them, but for the `open` cell, as rows of one table do. */
function couldBeRow(cells: readonly string[], before: readonly string[], open: number): boolean {
  const isNumeric = (cell: string): boolean => /^[-+.]?\d/.test(cell);
  const shared = [...before.keys()].filter((i) => i !== open && cells[i] && before[i]);
  const isAlike = shared.every((i) => isNumeric(cells[i]) === isNumeric(before[i]));
  return cells.length >= Math.max(open, 2) && isAlike && shared.some((i) => isNumeric(cells[i]));
}

/** For JSON that is spread over lines, as `jq` prints it. A brace that no field follows, or an object that breaks off, is one line. */
export function linesOfObject(lines: readonly string[]): number | undefined {
  const indent = /^(\s*)\{\s*$/.exec(lines[0])?.[1];
  if (indent === undefined) return 1;
  let hasField = false;
  for (let i = 1; i < lines.length; i++) {
    if (lines[i].startsWith(`${indent}}`)) return i + 1;
    if (/^\s*"[^"]*"\s*:/.test(lines[i])) hasField = true;
    else if (/\S/.test(lines[i]) && !(hasField && lines[i].search(/\S/) > indent.length)) return 1;
  }
  return lines.length < MOST_LINES_IN_AN_OBJECT ? undefined : 1;
}

/** A quote that does not enclose a whole cell is plain text. `open` is the cell of one that is never closed. */
export function splitLine(line: string, separator: string): { cells: string[]; open?: number } {
  // Columns lined up with blanks have any number between them.
  const text = separator === ' ' ? line.trim().replace(/[ \t]+/g, ' ') : line;
  if (!text.includes('"')) return { cells: text.split(separator).map((cell) => cell.trim()) };
  const cells: string[] = [];
  let open: number | undefined;
  for (let at = 0; at <= text.length; at++) {
    QUOTED.lastIndex = at;
    const quoted = QUOTED.exec(text);
    const taken = quoted?.[0] ?? '';
    const after = at + (separator === ' ' ? taken.trimEnd() : taken).length;
    if (quoted && (after === text.length || text[after] === separator)) {
      cells.push(quoted[1].replaceAll('""', '"').trim());
      at = after;
      continue;
    }
    if (OPENED.test(text.slice(at))) open ??= cells.length;
    const next = text.indexOf(separator, at);
    cells.push(text.slice(at, next < 0 ? undefined : next).trim());
    at = next < 0 ? text.length : next;
  }
  return { cells, open };
}
