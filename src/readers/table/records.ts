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
const QUOTED = / *"((?:[^"]|"")*)" */y;
const OPENED = /^ *"(?:[^"]|"")*$/;

/** Gives each line with its number, counted from 1, without holding them all. */
export function forEachLine(text: string, visit: (text: string, line: number, end: number) => void): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    if (end - start > LIMITS.rowBytes) throw new RecordError(`the row is longer than ${LIMITS.rowBytes} bytes`, line);
    visit(text.slice(start, end), line, end);
    start = end + 1;
  }
}

/**
 * Splits text into rows of trimmed cells. A CSV parser would let one stray quote swallow every row up to the next, so
 * here a quoted cell goes on into the next line only if that line could not be a row.
 */
export function forEachRecord(text: string, separator: string, visit: (cells: string[], line: number) => void): void {
  let joinedUntil = 0;
  forEachLine(text, (own, line, end) => {
    if (line <= joinedUntil) return;
    let { cells, isOpen } = splitLine(own, separator);
    if (isOpen && !own.startsWith('#')) {
      const following = text.slice(end + 1, end + LIMITS.rowBytes).split('\n', MOST_LINES_IN_A_ROW);
      let joined = own;
      for (const [i, next] of following.entries()) {
        if (couldBeRow(splitLine(next, separator).cells, cells)) break;
        joined += `\n${next}`;
        const whole = splitLine(joined, separator);
        if (whole.isOpen) continue;
        [cells, joinedUntil] = [whole.cells, line + i + 1];
        break;
      }
    }
    visit(cells, line);
  });
}

/** Whether a line has digits where the one before has them, as rows of one table do. */
function couldBeRow(cells: readonly string[], before: readonly string[]): boolean {
  const numeric = before.flatMap((cell, i) => (/^[-+.]?\d/.test(cell) ? [i] : []));
  return numeric.length > 0 && cells.length > 1 && numeric.some((i) => /^[-+.]?\d/.test(cells[i] ?? ''));
}

/** A quote that does not enclose a whole cell is plain text. `isOpen` tells of one that is never closed. */
export function splitLine(line: string, separator: string): { cells: string[]; isOpen: boolean } {
  // Columns lined up with blanks have any number between them.
  const text = separator === ' ' ? line.trim().replace(/[ \t]+/g, ' ') : line;
  if (!text.includes('"')) return { cells: text.split(separator).map((cell) => cell.trim()), isOpen: false };
  const cells: string[] = [];
  let isOpen = false;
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
    isOpen ||= OPENED.test(text.slice(at));
    const next = text.indexOf(separator, at);
    cells.push(text.slice(at, next < 0 ? undefined : next).trim());
    at = next < 0 ? text.length : next;
  }
  return { cells, isOpen };
}
