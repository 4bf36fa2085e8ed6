// Readings from lines that are still arriving. Each batch of whole lines goes through the readers of a file.

import { InputError } from '../errors.js';
import { LIMITS } from '../scenario/limits.js';
import type { RecordingSettings } from '../scenario/recording-keys.js';
import { isMissing, isNumber } from './cells/numbers.js';
import { sensorLookup } from './cells/sensor-ids.js';
import { dwm1001Steps } from './formats/dwm1001.js';
import { looksLikeJson } from './formats/json.js';
import { Pings } from './pings.js';
import type { RawReading } from './raw-reading.js';
import { REPEATED, ReadingsTable } from './readings.js';
import type { Roster } from './roster.js';
import type { Skipped } from './table/skipped.js';

/** The first line of what `lcdpf play` prints. What follows is plain CSV in metres and seconds, whatever the scenario says. */
export const PLAYED = '# lcdpf play';
/** Different reasons for an unreadable line that get a count of their own. */
const MOST_REASONS = 12;

export interface StreamReading extends RawReading {
  line: number;
}

export class StreamReader {
  /** Its rows have no time, and each line is a step. */
  untimed = false;
  /** The most columns of values that its lines have had, or 0 before any had some. */
  size = 0;
  readonly pings: Pings;
  private header = '';
  private held = '';
  private lines = 0;
  private steps = 0;
  private readonly lookUp: (id: string) => number | undefined;

  /** With `own`, only that sensor's readings are given, and a line that is a bare reading is one of them. */
  constructor(
    private settings: RecordingSettings,
    private readonly roster: Roster,
    private readonly skipped: Skipped,
    private readonly own?: number,
  ) {
    this.lookUp = sensorLookup(roster.ids);
    this.pings = new Pings(roster);
  }

  /** Takes more text, and gives the readings of the lines that it completes. */
  read(more: string, isEnd = false): StreamReading[] {
    const text = this.held + more;
    const end = isEnd ? text.length : this.endOfWhole(text);
    this.held = text.slice(end);
    if (this.held.length > LIMITS.rowBytes) {
      this.skipped.add('overlong line(s)', this.lines + 1);
      this.held = '';
    }
    const whole = text.slice(0, end);
    if (whole.startsWith(PLAYED)) {
      const { readings, step } = this.settings;
      this.settings = { readings, step, columns: /^time,.*,target$/m.test(whole) ? { target: 'target' } : undefined };
    }
    const readings: StreamReading[] = [];
    const lines = whole === '' ? [] : whole.replace(/\n$/, '').split('\n');
    let first = 0;
    for (let i = 0; i <= lines.length; i++) {
      const isBare =
        i < lines.length && this.own !== undefined && (isNumber(lines[i].trim()) || isMissing(lines[i].trim()));
      if (i < lines.length && !isBare) continue;
      if (i > first) this.readLines(lines.slice(first, i), this.lines + first, readings);
      if (isBare) this.readBare(lines[i].trim(), this.lines + i, readings);
      first = i + 1;
    }
    this.lines += lines.length;
    return readings;
  }

  /** Up to the last line's end, but not into an indented JSON object that is still open. */
  private endOfWhole(text: string): number {
    const end = text.lastIndexOf('\n') + 1;
    if (!text.includes('{\n')) return end;
    const [opening] = [...text.slice(0, end).matchAll(/^( *)\{$/gm)].slice(-1);
    return opening && !text.slice(opening.index, end).includes(`\n${opening[1]}}`) ? opening.index : end;
  }

  private readBare(cell: string, before: number, into: StreamReading[]): void {
    const { readings, step, units, decimal } = this.settings;
    const settings = { readings, step, units, decimal };
    const text = `sensor\tvalue\n${this.roster.ids[this.own ?? 0]}\t${cell}`;
    if (cell !== '') this.readPiece(settings, text, before - 1, into);
  }

  private readLines(lines: string[], before: number, into: StreamReading[]): void {
    const { settings } = this;
    const text = lines.join('\n');
    if (!/\S/.test(text)) return;
    const isTable = !settings.format && !settings.pattern && (this.header !== '' || !looksLikeJson(text));
    if (isTable && this.header === '' && !settings.columns) this.header = this.impliedHeader(lines);
    const header = isTable ? this.header : '';
    const table = this.readPiece(settings, header + text, before - (header.split('\n').length - 1), into);
    if (!table) for (const [i, line] of lines.entries()) if (/^[^#]/.test(line)) this.skipped.otherLine(before + i + 1);
    if (table && isTable && header === '') {
      const { height, names } = table.table.header;
      if (names.length > 0) this.header = `${lines.slice(0, height).slice(-2).join('\n')}\n`;
    }
    if (table?.table.rows.untimed) {
      this.untimed = true;
      this.steps += dwm1001Steps(text);
    }
  }

  /** A stream that is joined in its middle has lost its header. */
  private impliedHeader(lines: readonly string[]): string {
    const cells = lines.find((line) => line.includes(','))?.split(',') ?? [];
    if (!isNumber(cells.at(-1)?.trim() ?? '') || this.lookUp(cells.at(-2)?.trim() ?? '') === undefined) return '';
    if (cells.length === 4 && this.roster.labels.includes('reference')) return 'time,sensor,reference,value\n';
    return { 2: 'sensor,value\n', 3: 'time,sensor,value\n' }[cells.length] ?? '';
  }

  private take(reading: StreamReading, into: StreamReading[]): void {
    if (reading.sensor !== (this.own ?? reading.sensor)) return;
    const isArrival = this.roster.labels[reading.sensor] === 'ping';
    if (isArrival) reading.ping = this.pings.join(reading);
    if (isArrival && !reading.ping) this.skipped.add(REPEATED, reading.line - this.skipped.offset);
    else into.push(reading);
  }

  /** Gives nothing if the text has none of the columns. */
  private readPiece(
    settings: RecordingSettings,
    text: string,
    offset: number,
    into: StreamReading[],
  ): ReadingsTable | undefined {
    const { skipped } = this;
    skipped.offset = offset;
    try {
      const source = new ReadingsTable(settings, this.roster, skipped, { text, steps: this.steps });
      this.size = Math.max(this.size, source.size);
      source.table.forEachRow((row) => {
        try {
          source.read(row, (reading) => this.take({ ...reading, line: row.line + offset }, into));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          const reason = error.message.replace(/^.*": |^.*, line \d+: /, '');
          skipped.add(skipped.kinds < MOST_REASONS ? `unreadable line(s) (${reason})` : 'unreadable line(s)', row.line);
        }
      }, skipped.otherLine);
      return source;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    } finally {
      skipped.offset = 0;
    }
  }
}
