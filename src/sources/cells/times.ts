import type { Column, DateOrder } from '../../scenario/recording-keys.js';
import { factorOf, TIME_UNITS } from '../../scenario/units.js';
import { shown } from '../../text/wording.js';
import type { Dial, Unwrapper } from '../clocks/unwrap.js';
import type { Skipped } from '../table/skipped.js';
import type { Row, Table } from '../table/table.js';
import { isToday, mayBeYearFirst, possibleOrders } from './date-order.js';
import { parseStamp, type Stamp } from './dates.js';
import { isNumber, type NumberReader, numberReader } from './numbers.js';

/** A spreadsheet's number for 1 January 1970. */
const SPREADSHEET_EPOCH_SECONDS = 25_569 * TIME_UNITS.days;
/** A spreadsheet's numbers for the years 1982 to 2091. */
const SPREADSHEET_DAYS = { least: 30_000, most: 70_000 };
/** As seconds this is past the year 5000; as milliseconds, 1973. */
const MOST_SECONDS = 1e11;

export interface TimeLayout {
  /** One column, or a date and a time of day. */
  columns: readonly Column[];
  unit: string | number | undefined;
  /** The scenario key that sets `unit`. */
  unitKey: string;
  /** Names the sensor and the tag that a row is of. A table with neither is one series. */
  seriesOf?(row: Row): string;
  /** Files that are merged share one. */
  clock?: Unwrapper;
}

/** A name for the series of the rows that agree with this one in these columns. */
export function seriesIn({ cells }: Row, [first = -1, second = -1]: ReadonlyArray<number | undefined>): string {
  return second < 0 ? (cells[first] ?? '') : `${cells[first] ?? ''}\n${cells[second]}`;
}

/** Reads a table's times as seconds. */
export class TimeReader {
  private readonly columns: number[];
  private readonly unit: string | number | undefined;
  private readonly readNumber: NumberReader;
  private first: { row: Row; isNumber: boolean } | undefined;
  private dial: Dial = { counts: 'date', isLocal: false };
  private blockStarts: Set<number> | undefined;
  private least = Infinity;
  private most = -Infinity;
  private previous = { text: '', seconds: Number.NaN };

  constructor(
    private readonly table: Table,
    private readonly layout: TimeLayout,
    private readonly skipped: Skipped,
  ) {
    this.columns = layout.columns.map((column) => table.column(column));
    this.unit = layout.unit ?? table.header.units[this.columns[0]];
    this.readNumber = numberReader(table, this.columns[0], this.unit);
    table.settled.dateOrder ??= table.settings?.dates;
  }

  /** NaN for a row with no time, such as a total or a repeated header. */
  read(row: Row): number {
    const text = this.textOf(row);
    if (text !== this.previous.text) this.previous = { text, seconds: this.parse(row, text) };
    const { seconds } = this.previous;
    if (Number.isNaN(seconds)) return seconds;
    const { isPiece, path, settled } = this.table;
    const { clock = settled.clock, seriesOf } = this.layout;
    const series = `${seriesOf?.(row) ?? ''}${this.layout.clock ? path : ''}`;
    const time = clock.next(seconds, this.dial, series, () => !isPiece && this.startsBlock(row));
    if (clock.cause)
      this.skipped.note(`${clock.cause}, so times from there on are moved to follow the earlier ones`, row.line);
    return time;
  }

  /** Whether these cells have anything like a time in its place. */
  isIn(cells: readonly string[]): boolean {
    const text = this.textOf({ cells, line: 0 });
    return /^\d+\.?\d*$/.test(text) || text === this.previous.text || isNumber(text) || parseStamp(text) !== undefined;
  }

  /** After the last row: refuses times that each look right but together do not. */
  finish(): void {
    const { first, least, most } = this;
    if (first === undefined) return;
    const isInSpreadsheetRange = least >= SPREADSHEET_DAYS.least && most <= SPREADSHEET_DAYS.most;
    if (first.isNumber && this.unit === undefined && isInSpreadsheetRange && most > least && most - least < 1) {
      this.fail(first.row, `that looks like a spreadsheet's date. Set ${this.layout.unitKey} to days, or to s`);
    }
  }

  /** Whether no series has rows both before this one and from it on, as between two tags of a file that is sorted by tag. */
  private startsBlock({ line }: Row): boolean {
    if (!this.blockStarts) {
      const spans = new Map<string, { first: number; last: number }>();
      this.table.forEachRow(
        (row) => {
          const series = this.layout.seriesOf?.(row) ?? '';
          spans.set(series, { first: spans.get(series)?.first ?? row.line, last: row.line });
        },
        () => {},
      );
      this.blockStarts = new Set();
      let reach = 0;
      for (const { first, last } of spans.values()) {
        if (first > reach) this.blockStarts.add(first);
        reach = Math.max(reach, last);
      }
    }
    return this.blockStarts.has(line);
  }

  private textOf({ cells }: Row): string {
    const [first, second] = this.columns;
    return second === undefined ? (cells[first] ?? '') : `${cells[first] ?? ''} ${cells[second] ?? ''}`;
  }

  private parse(row: Row, text: string): number {
    if (!/\p{Nd}/u.test(text)) return Number.NaN;
    const numeric = this.columns.length === 1 && !text.includes(':') && isNumber(text);
    const seconds = numeric ? this.fromNumber(row) : this.fromStamp(row, text);
    this.first ??= { row, isNumber: numeric };
    if (numeric !== this.first.isNumber) {
      this.fail(
        row,
        `line ${this.first.row.line} has ${shown(this.textOf(this.first.row))}. Use numbers or dates, not both`,
      );
    }
    this.least = Math.min(this.least, seconds);
    this.most = Math.max(this.most, seconds);
    return seconds;
  }

  private fromNumber(row: Row): number {
    const seconds = this.readNumber(row);
    this.dial = { counts: factorOf(this.unit), isLocal: false };
    // A spreadsheet keeps milliseconds; the digits beyond are its rounding.
    if (this.unit === 'days') return Math.round((seconds - SPREADSHEET_EPOCH_SECONDS) * 1000) / 1000;
    if (Math.abs(seconds) < MOST_SECONDS) return seconds;
    return this.fail(row, `that is thousands of years. Set ${this.layout.unitKey} to its unit: ms, us or ns`);
  }

  private fromStamp(row: Row, text: string): number {
    const stamp = parseStamp(text);
    if (stamp === undefined)
      return this.fail(row, 'expected seconds, or a date and time such as 2024-01-31 09:42:24.766');
    const order = this.orderOf(row, stamp);
    const midnight = stamp.midnights.get(order) ?? Number.NaN;
    // A time of day with no date is read as one on the first day of 1970.
    this.dial = { counts: midnight === 0 ? 'day' : 'date', isLocal: !stamp.hasZone };
    if (!Number.isNaN(midnight)) return midnight + stamp.seconds;
    return this.fail(
      row,
      `there is no such date${stamp.midnights.size > 1 ? `, read ${order.replace('-', ' ')}` : ''}`,
    );
  }

  private orderOf(row: Row, stamp: Stamp): DateOrder {
    const { settled, isPiece } = this.table;
    const spelled = [...stamp.midnights.keys()];
    if (settled.dateOrder && spelled.includes(settled.dateOrder)) return settled.dateOrder;
    let orders = spelled.length > 1 ? possibleOrders(stamp) : [];
    const isClear = new Set(orders.map((order) => stamp.midnights.get(order))).size < 2;
    if (isClear && orders.length !== 1) return orders[0] ?? spelled[0];
    if (!isClear && !isPiece) orders = this.ordersOfAllRows(orders);
    if (orders.length > 1 && !isPiece)
      this.fail(row, `the date can be read in several ways. Set recording.dates to ${orders.join(' or ')}`);

    const order = orders.length > 1 ? settled.dateGuess.orderOf(stamp, orders) : orders[0];
    if (orders.length === 1) settled.dateOrder ??= order;
    const others = spelled.filter(
      (other) => other !== order && (orders.includes(other) || (other === 'year-first' && mayBeYearFirst(stamp))),
    );
    if (others.length > 0 && !isToday(stamp, order))
      this.skipped.note(
        `dates are read ${order.replace('-', ' ')}. If that is wrong, set recording.dates to ${others.join(' or ')}`,
        row.line,
      );
    return order;
  }

  /** Those of these orders that every row allows. If rows contradict each other, the first to show its order decides. */
  private ordersOfAllRows(orders: DateOrder[]): DateOrder[] {
    let left = orders;
    this.table.forEachRow(
      (row) => {
        const stamp = left.length > 1 && parseStamp(this.textOf(row));
        const allowed =
          stamp && stamp.midnights.size > 1 ? left.filter((order) => !Number.isNaN(stamp.midnights.get(order))) : [];
        if (allowed.length > 0) left = allowed;
      },
      () => {},
    );
    return left;
  }

  private fail(row: Row, problem: string): never {
    return this.table.fail(row.line, `the time is ${shown(this.textOf(row))}: ${problem}`);
  }
}
