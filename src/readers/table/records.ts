import { CsvError, type Options, parse } from 'csv-parse/sync';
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

type Visit = (cells: string[], line: number) => void;

const TOO_LONG = `the row is longer than ${LIMITS.rowBytes} bytes`;

/** Splits text into rows of trimmed cells, and gives each with its line, counted from 1. */
export function forEachRecord(text: string, separator: string, visit: Visit): void {
  // Columns lined up with blanks have any number between them.
  const squeezed = separator === ' ' ? text.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : text;
  const split = text.includes('"') ? splitQuoted : splitBare;
  split(squeezed, separator, (cells, line) =>
    visit(
      cells.map((cell) => cell.trim()),
      line,
    ),
  );
}

/** Devices write long files with no quotes, and this splits them several times as fast as csv-parse. */
function splitBare(text: string, separator: string, visit: Visit): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    if (end - start > LIMITS.rowBytes) throw new RecordError(TOO_LONG, line);
    visit(text.slice(start, end).split(separator), line);
    start = end + 1;
  }
}

function splitQuoted(text: string, separator: string, visit: Visit): void {
  let lastLine = 0;
  const options: Options = {
    delimiter: separator,
    record_delimiter: '\n',
    trim: true,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: LIMITS.rowBytes,
    on_record: (cells, { lines }) => {
      visit(cells, lastLine + 1);
      lastLine = lines;
      return null;
    },
  };
  try {
    parse(text, options);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const tooLong = error.code === 'CSV_MAX_RECORD_SIZE' ? `${TOO_LONG}, or ` : '';
    throw new RecordError(`${tooLong}a quote is misplaced or never closed`, lastLine + 1);
  }
}
