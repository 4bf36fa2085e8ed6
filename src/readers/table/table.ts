import { InputError } from '../../errors.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Column, RecordingSettings } from '../../scenario/recording-keys.js';
import { readText, UNREADABLE } from '../../text/decode.js';
import { shown } from '../../text/wording.js';
import { columnsNamed, findFirstRow, findHeader, type Header } from './header.js';
import { forEachRecord, RecordError } from './records.js';

export interface Row {
  /** Trimmed. A short row lacks its last cells. */
  cells: readonly (string | undefined)[];
  line: number;
}

export interface TableLayout {
  /** The columns that the table must have. Where all go by position, the first is the time. */
  required: readonly Column[];
  /** The scenario key that maps this table's columns, if there is one. */
  mappingKey?: string;
}

const COMMENT = /^(#\s|#$|```)/;

/** A text file of rows and columns. Rows are visited, never held, so a large file costs little more than its text. */
export class Table {
  readonly header: Header;
  readonly hasQuotes: boolean;
  private readonly body: string;

  constructor(
    readonly path: string,
    private readonly layout: TableLayout,
    readonly settings: RecordingSettings | undefined,
  ) {
    const text = readText(path, LIMITS.tableBytes, settings?.encoding);
    if (!/\S/.test(text)) throw new InputError(`${path} is empty`);
    const lines = text.slice(0, LIMITS.rowBytes).split('\n', LIMITS.headerLines);
    this.header = this.headerIn(lines);
    for (const column of layout.required) this.column(column);
    this.body = text.slice(lines.slice(0, this.header.height).reduce((sum, line) => sum + line.length + 1, 0));
    this.hasQuotes = this.body.includes('"');
  }

  /** The index of a column that the table may lack. */
  find(column: Column): number | undefined {
    const indices = columnsNamed(this.header, column);
    if (indices.length > 1) this.fail(this.header.line, `${indices.length} columns are named ${shown(column)}`);
    return indices[0];
  }

  column(column: Column): number {
    const index = this.find(column);
    if (index !== undefined) return index;
    const { line, titles } = this.header;
    return this.fail(line, `no column is named ${shown(column)} in ${shown(titles.join(', '))}${this.mappingHint()}`);
  }

  nameOf(index: number): string {
    return this.header.names[index] || `column ${index + 1}`;
  }

  /** Visits every row of data. Empty rows and comments are no rows. */
  forEachRow(visit: (row: Row) => void): void {
    const { separator, height, names } = this.header;
    try {
      forEachRecord(this.body, separator, (cells, lineInBody) => {
        const line = height + lineInBody;
        const width = cells.findLastIndex(Boolean) + 1;
        if (width === 0 || COMMENT.test(cells[0]) || (cells.length === 1 && cells[0].startsWith('#'))) return;
        if (names.length > 0 && width > names.length) {
          const hint = separator === ',' ? '. A cell with a comma, a decimal comma too, needs quotes' : '';
          this.fail(line, `the row has ${width} cells and the header has ${names.length}${hint}`);
        }
        visit({ cells, line });
      });
    } catch (error) {
      if (error instanceof RecordError) this.fail(height + error.line, error.message);
      throw error;
    }
  }

  fail(line: number, problem: string): never {
    const orSet = this.settings ? ', or set recording.encoding to its code page, such as windows-1252' : '';
    const hint = problem.includes(UNREADABLE) ? `. The file is not UTF-8: save it as UTF-8${orSet}` : '';
    throw new InputError(`${this.path}, line ${line}: ${problem}${hint}`);
  }

  failAt({ cells, line }: Row, index: number, problem: string): never {
    return this.fail(line, `${this.nameOf(index)} is ${cells[index] ? shown(cells[index]) : 'empty'}: ${problem}`);
  }

  private headerIn(lines: readonly string[]): Header {
    const { required } = this.layout;
    const names = required.filter((column) => typeof column === 'string');
    const positions = required.filter((column) => typeof column === 'number');
    const width = positions.reduce((most, position) => Math.max(most, position), 0);
    const header = names.length > 0 ? findHeader(lines, names) : findFirstRow(lines, positions[0], width);
    if (header !== undefined) return header;
    const wanted =
      names.length > 0 ? `a header with ${names.join(', ')}` : `${width} columns and a time in column ${positions[0]}`;
    throw new InputError(
      `${this.path}: none of the first ${LIMITS.headerLines} lines has ${wanted}${this.mappingHint()}`,
    );
  }

  private mappingHint(): string {
    return this.layout.mappingKey ? `. ${this.layout.mappingKey} says which column is which, by name or position` : '';
  }
}
