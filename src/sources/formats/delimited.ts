import { LIMITS } from '../../scenario/limits.js';
import type { Column } from '../../scenario/recording-keys.js';
import { findFirstRow, findHeader, type Header } from '../table/header.js';
import { forEachRecord, linesOfRow, RecordError, splitLine } from '../table/records.js';
import type { Rows } from './format.js';

const COMMENT = /^(#\s|#$|```)/;

/** CSV and its kin. Where all `required` columns go by position, the first is the time. */
export function delimitedRows(text: string, required: readonly Column[]): Rows | string {
  const lines = text.slice(0, LIMITS.rowBytes).split('\n', LIMITS.headerLines);
  const names = required.filter((column) => typeof column === 'string');
  const positions = required.filter((column) => typeof column === 'number');
  const width = positions.reduce((most, position) => Math.max(most, position), 0);
  const header = names.length > 0 ? findHeader(lines, names) : findFirstRow(lines, positions[0], width);
  if (header === undefined) {
    const wanted =
      names.length > 0 ? `a header with ${names.join(', ')}` : `${width} columns and a time in column ${positions[0]}`;
    return `none of the first ${LIMITS.headerLines} lines has ${wanted}`;
  }
  const body = text.slice(lines.slice(0, header.height).reduce((sum, line) => sum + line.length + 1, 0));
  return rowsUnder(header, body, header.height);
}

function rowsUnder(header: Header, body: string, height: number): Rows {
  const { separator } = header;
  return {
    header,
    after: (text) => rowsUnder(header, text, 0),
    linePast(rows) {
      let count = 0;
      for (let at = 0, line = height + 1; at < body.length; at = body.indexOf('\n', at) + 1 || body.length, line++)
        if (body[at] !== '\n' && body[at] !== '#' && ++count > rows) return line;
      return undefined;
    },
    pointIsDecimal: separator === ',' && !body.includes('"'),
    forEach(visit) {
      try {
        forEachRecord(
          body,
          (lines) => linesOfRow(lines, separator),
          (text, line) => {
            const { cells } = splitLine(text, separator);
            const isComment = COMMENT.test(cells[0]) || (cells.length === 1 && cells[0].startsWith('#'));
            if (!isComment && cells.some(Boolean)) visit(cells, height + line);
          },
        );
      } catch (error) {
        throw error instanceof RecordError ? new RecordError(error.message, height + error.line) : error;
      }
    },
  };
}
