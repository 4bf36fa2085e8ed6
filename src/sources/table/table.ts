import { InputError } from '../../errors.js';
import { deviceOf } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import { type Column, type RecordingSettings, readingFiles } from '../../scenario/recording-keys.js';
import { readText, UNREADABLE } from '../../text/decode.js';
import { shown } from '../../text/wording.js';
import { delimitedRows } from '../formats/delimited.js';
import { type Rows, Settled } from '../formats/format.js';
import { jsonRows, looksLikeJson } from '../formats/json.js';
import { deviceRows } from '../formats/lines.js';
import { patternRows } from '../formats/pattern.js';
import { columnsNamed, type Header } from './header.js';
import { RecordError } from './records.js';

export interface Row {
  /** Trimmed. A short row lacks its last cells. */
  cells: readonly (string | undefined)[];
  line: number;
}

export interface TableLayout {
  /** The columns that the table must have. Where all go by position, the first is the time. */
  required: readonly Column[];
  /** Columns that it may lack, but that help to find its header. */
  usual?: readonly Column[];
  /** The scenario key that maps this table's columns, if there is one. */
  mappingKey?: string;
  mostRows?: number;
}

/** Some lines of a stream. */
export interface Piece {
  text: string;
  /** How many lines came before them. */
  before?: number;
  settled?: Settled;
  /** What they hold, if their format is known already. */
  rows?: Rows;
}

/** A text file as rows and columns. Rows are visited, never held, so a large file costs little more than its text. */
export class Table {
  readonly header: Header;
  readonly settled: Settled;
  rows: Rows;
  /** Tells a line that only looks like a row, such as a boot message with commas in it. */
  isForeign: (cells: readonly string[]) => boolean = () => false;

  constructor(
    readonly path: string,
    private readonly layout: TableLayout,
    readonly settings: RecordingSettings | undefined,
    private piece?: Piece,
  ) {
    const text = piece?.text ?? readText(path, LIMITS.tableBytes, settings?.encoding);
    if (!/\S/.test(text)) throw new InputError(`${path} is empty`);
    this.settled = piece?.settled ?? new Settled();
    this.rows = piece?.rows ?? this.withLines(() => this.rowsIn(text));
    this.header = this.rows.header;
    for (const column of layout.required) this.column(column);
    const { mostRows = LIMITS.rows } = layout;
    // The rows that `where` leaves out of a device's log do not count.
    const past = this.isLog && settings?.where ? undefined : this.rows.linePast?.(mostRows);
    if (past) this.fail(past, `the most is ${mostRows} rows`);
  }

  /** Goes on to a stream's next record, unless that has other columns. */
  moveTo(piece: Piece): boolean {
    const rows = this.rows.after?.(piece.text) ?? this.withLines(() => this.rowsIn(piece.text));
    if (rows.header !== this.header && String(rows.header.titles) !== String(this.header.titles)) return false;
    [this.rows, this.piece] = [rows, piece];
    return true;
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

  /** Visits every row of data, and tells `skip` of the other lines. Empty rows and comments are neither. */
  forEachRow(visit: (row: Row) => void, skip?: (line: number) => void): void {
    const { separator, names } = this.header;
    this.withLines(() =>
      this.rows.forEach((cells, lineInPiece) => {
        const line = lineInPiece + (this.piece?.before ?? 0);
        if (!cells || this.isForeign(cells)) {
          if (skip) skip(line);
          else if (!this.isLog) this.fail(line, 'that is not a JSON object');
          return;
        }
        const width = cells.findLastIndex(Boolean) + 1;
        if (names.length > 0 && width > names.length) {
          // In a stream it is two lines run together.
          if (this.piece) {
            skip?.(line);
            return;
          }
          const hint = separator === ',' ? '. A cell with a comma, a decimal comma too, needs quotes' : '';
          this.fail(line, `the row has ${width} cells and the header has ${names.length}${hint}`);
        }
        visit({ cells, line });
      }),
    );
  }

  get isPiece(): boolean {
    return this.piece !== undefined;
  }

  /** Whether it is a readings file, which a device may have written. */
  get isLog(): boolean {
    return readingFiles(this.settings).includes(this.path);
  }

  fail(line: number, problem: string): never {
    const orSet = this.settings ? ', or set recording.encoding to its code page, such as windows-1252' : '';
    const hint = problem.includes(UNREADABLE) ? `. The file is not UTF-8: save it as UTF-8${orSet}` : '';
    throw new InputError(`${this.path}, line ${line}: ${problem}${hint}`);
  }

  failAt({ cells, line }: Row, index: number, problem: string): never {
    return this.fail(line, `${this.nameOf(index)} is ${cells[index] ? shown(cells[index]) : 'empty'}: ${problem}`);
  }

  private rowsIn(text: string): Rows {
    const { format, pattern, step = 1 } = (this.isLog && this.settings) || {};
    if (pattern !== undefined) return patternRows(text, pattern);
    const device = deviceOf({ format });
    const problem = !this.piece && device?.problemWith?.(text);
    if (problem) throw new InputError(`${this.path}: ${problem}`);
    if (device) return deviceRows(device, text, step, this.piece?.settled);
    const wanted = [...this.layout.required, ...(this.layout.usual ?? [])];
    // Once a stream has shown that it is JSON, it stays so.
    if (this.rows || looksLikeJson(text)) return jsonRows(text, wanted);
    const rows = delimitedRows(text, wanted);
    if (typeof rows === 'string') throw new InputError(`${this.path}: ${rows}${this.mappingHint()}`);
    return rows;
  }

  private withLines<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof RecordError) this.fail(error.line, error.message);
      throw error;
    }
  }

  private mappingHint(): string {
    return this.layout.mappingKey ? `. ${this.layout.mappingKey} says which column is which, by name or position` : '';
  }
}
