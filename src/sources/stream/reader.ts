// Readings from lines that are still arriving. They are read one record at a time, so it cannot matter how they were cut.

import { InputError } from '../../errors.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Roster } from '../../scenario/plan/roster.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { isMissing, isNumber, noteMarks } from '../cells/numbers.js';
import { sensorLookup } from '../cells/sensor-ids.js';
import { bareRows } from '../formats/bare.js';
import { Settled } from '../formats/format.js';
import { looksLikeJson } from '../formats/json.js';
import type { RawReading } from '../raw-reading.js';
import { ReadingsTable } from '../readings-table.js';
import { linesOfObject, linesOfRow, Records } from '../table/records.js';
import type { Skipped } from '../table/skipped.js';
import type { Piece, Row } from '../table/table.js';

/** The first line of what `lcdpf play` prints. What follows is plain CSV in metres and seconds, whatever the scenario says. */
export const PLAYED = '# lcdpf play';
/** After so many lines and no reading, the user is told what they lack. */
const MOST_TITLE_LINES = 10;

export interface StreamReading extends RawReading {
  /** Its time is only a count of the lines before it. */
  isCounted?: boolean;
}

type StreamPiece = Piece & { before: number };

export class StreamReader {
  /** The most columns of values that its lines have had, or 0 before any had some. */
  size = 0;
  readonly settled = new Settled();
  /** The table of the last record that held a reading. */
  private source: ReadingsTable | undefined;
  /** Until there is one, the lines that may be its header. */
  private header: string[] = [];
  private separator = ',';
  /** How many lines had none of the columns, and what the first lacked. */
  private unplaced = 0;
  private firstRefusal: InputError | undefined;
  private isPlayed = false;
  private unfinished = '';
  readonly records = new Records(
    (lines) => this.linesOfRecord(lines),
    (text, line) => this.readRecord({ text, before: line - 1, settled: this.settled }),
  );
  private readings: StreamReading[] = [];

  /** With `own`, only that sensor's readings are given, and a line that is a bare reading is one of them. */
  constructor(
    private settings: RecordingSettings,
    private readonly roster: Roster,
    private readonly skipped: Skipped,
    private readonly own?: number,
  ) {}

  /** Its rows have no time, and each line is a step. */
  get untimed(): boolean {
    return this.settled.untimed ?? false;
  }

  /** Takes more text, and gives the readings of the records that it completes. */
  read(more: string, isEnd = false): StreamReading[] {
    const lines = (this.unfinished + more).split('\n');
    this.unfinished = (lines.pop() ?? '').slice(0, LIMITS.rowBytes + 1);
    if (isEnd && this.unfinished !== '') lines.push(this.unfinished);
    this.readings = [];
    for (const line of lines) {
      const isOverlong = line.length > LIMITS.rowBytes;
      if (isOverlong) this.skipped.add('overlong line(s)', this.records.lines + 1);
      this.records.add(isOverlong ? '' : line);
    }
    if (isEnd) this.records.flush();
    return this.readings;
  }

  private get isOfLines(): boolean {
    return (this.settings.format ?? this.settings.pattern) !== undefined;
  }

  private linesOfRecord(lines: readonly string[]): number | undefined {
    if (this.isOfLines) return 1;
    const isRow = this.source ? this.source.table.rows.after : this.header.length > 0 && lines[0].includes('"');
    return isRow ? linesOfRow(lines, this.separator) : linesOfObject(lines);
  }

  private readRecord(piece: StreamPiece): void {
    const { text } = piece;
    const { readings, step, units, decimal } = this.settings;
    if (text.startsWith(PLAYED) && !this.source) [this.settings, this.isPlayed] = [{ readings, step }, true];
    if (this.isPlayed && /^time,.*,target$/.test(text)) this.settings.columns = { target: 'target' };
    if (!/\S/.test(text)) return;
    if (this.own !== undefined && (isNumber(text.trim()) || isMissing(text.trim()))) {
      const rows = bareRows(this.roster.ids[this.own], text);
      this.readRows(this.open({ readings, step, units, decimal }, [], { ...piece, rows }));
    } else if (this.source?.table.moveTo(piece)) this.readRows(this.source);
    else if (this.source || this.isOfLines || looksLikeJson(text)) this.keepIfRead(this.open(this.settings, [], piece));
    else this.readOpening(piece);
  }

  /** Until a row has been read, a later line may be a better header, or give the units. */
  private readOpening(piece: StreamPiece): void {
    const above = this.header.length > 0 || this.settings.columns ? this.header : this.impliedHeader(piece.text);
    const source = this.open(this.settings, above, piece);
    if (source) {
      const { line, height, separator } = source.table.header;
      [this.header, this.separator] = [[...above, piece.text].slice(line - 1, height), separator];
    }
    this.keepIfRead(source);
  }

  /** A stream that is joined in its middle has lost its header. */
  private impliedHeader(line: string): string[] {
    const cells = line.split(',').map((cell) => cell.trim());
    if (!isNumber(cells.at(-1) ?? '') || sensorLookup(this.roster.ids)(cells.at(-2) ?? '') === undefined) return [];
    if (cells.length === 4 && this.roster.labels.includes('reference')) return ['time,sensor,reference,value'];
    return { 2: ['sensor,value'], 3: ['time,sensor,value'] }[cells.length] ?? [];
  }

  /** Gives nothing if the record, with these lines above it, has none of the columns. */
  private open(settings: RecordingSettings, above: string[], piece: StreamPiece): ReadingsTable | undefined {
    const whole = { ...piece, text: [...above, piece.text].join('\n'), before: piece.before - above.length };
    try {
      return new ReadingsTable(settings, this.roster, this.skipped, { piece: whole });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.firstRefusal ??= error;
      if (!this.source && ++this.unplaced > MOST_TITLE_LINES)
        this.skipped.addRefusal(this.firstRefusal, piece.before + 1);
      else if (!piece.text.startsWith('#')) this.skipped.otherLine(piece.before + 1);
      return undefined;
    }
  }

  private keepIfRead(source: ReadingsTable | undefined): void {
    if (this.readRows(source)) this.source = source;
  }

  /** Tells whether there was a reading, of whichever sensor. */
  private readRows(source: ReadingsTable | undefined): boolean {
    const { skipped } = this;
    let hasReading = false;
    this.size = Math.max(this.size, source?.size ?? 0);
    const read = (row: Row): void => {
      noteMarks(this.settled.marks, row);
      try {
        source?.read(row, (reading) => {
          hasReading = true;
          if (reading.sensor === (this.own ?? reading.sensor))
            this.readings.push(Object.assign(reading, { isCounted: this.settled.untimed }));
        });
      } catch (error) {
        skipped.addRefusal(error, row.line);
      }
    };
    try {
      source?.table.forEachRow(read, skipped.otherLine);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      skipped.otherLine(this.records.lines);
    }
    return hasReading;
  }
}
