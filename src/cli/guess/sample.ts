// The start of a user's file as rows and columns, and the names that those go by.

import type { Column, RecordingSettings } from '../../scenario/recording-keys.js';
import { parseStamp } from '../../sources/cells/dates.js';
import { isMissing, isNumber } from '../../sources/cells/numbers.js';
import { plainName } from '../../sources/table/header.js';
import { type Row, Table } from '../../sources/table/table.js';

/** Enough to hear from every sensor, and still quick. */
export const SAMPLE_ROWS = 2000;
/** A column is what most of its cells are. */
const MOST = 0.6;

export const NAMES = {
  time: /^(time|timestamp|datetime|ts|t|date|millis|lastchanged|lastupdated)$|time/,
  sensor: /^(?!ref|master).*(sensor|anchor|receiver|gateway|room|node|entity|scanner)|^(id|from)$/,
  value: /value|range|dist|rssi|bearing|angle|azimuth|amplitude|^state$/,
  /** A value by such a name is taken only if there is none by the others: a log may note when each line arrived. */
  rarerValue: /toa|tdoa|arrival|doppler|radial|^az(deg|rad)?$/,
  reference: /^(ref|master|base)|(ref|reference)$|^(sensor|anchor|receiver|node|id)[2b]$/,
  ping: /^ping(id|no|nr|number|index)?$/,
  azimuth: /azimuth|bearing|^az(deg|rad)?$/,
  elevation: /^(elevation|elev|el)(angle)?(deg|degrees|rad)?$/,
  /** Logs of any kind have such a counter, so it names a ping only where the readings are arrivals. */
  counter: /^(seq|sequence|blink|pulse|burst|emission|transmission|message|msg|packet)(id|no|nr|num|number)?$/,
};

export function isTime(cell: string): boolean {
  return isNumber(cell) || parseStamp(cell) !== undefined;
}

/** By the whole title, or by its last part, as in `field.id`. */
export function isNamed(title: string, name: RegExp): boolean {
  return [title, title.slice(title.lastIndexOf('.') + 1)].some((part) => name.test(plainName(part)));
}

export class Sample {
  readonly table: Table;
  /** With no header, these are the cells of the first row. */
  readonly titles: string[];
  readonly rows: Row[] = [];
  readonly hasHeader: boolean;

  /** `fields` are titles that pass through lists in JSON, whose items are to be rows. */
  constructor(path: string, settings: Partial<RecordingSettings> = {}, fields: readonly Column[] = []) {
    const usual = ['time', 'sensor', 'value', 'x', 'y', ...fields];
    this.table = new Table(path, { required: [], usual }, { step: 1, ...settings, readings: path });
    this.table.rows.forEach((cells, line) => {
      if (cells && this.rows.length < SAMPLE_ROWS) this.rows.push({ cells, line });
    });
    const [{ titles }, first] = [this.table.header, this.rows[0]?.cells ?? []];
    const isComment =
      titles[0]?.startsWith('#') && titles.length !== first.length && first.some((cell) => isTime(cell ?? ''));
    this.titles = isComment ? first.map(String) : titles;
    // A header may hold ids that are numbers, but then it has a word above the times.
    this.hasHeader =
      !this.titles.some(isTime) || (!isTime(this.titles[0]) && !isMissing(this.titles[0]) && this.isMostly(0, isTime));
  }

  /** JSON and logs name their fields on no line of their own. */
  get isDelimited(): boolean {
    return this.table.header.height > 0;
  }

  isMostly(index: number, fits: (cell: string) => boolean): boolean {
    return this.rows.filter(({ cells }) => fits(cells[index] ?? '')).length > MOST * this.rows.length;
  }

  /** Those that are not empty. */
  cellsOf(column: Column): string[] {
    const index = this.table.find(column) ?? -1;
    return this.rows.flatMap(({ cells }) => cells[index] || []);
  }

  /** As a scenario names it. */
  columnAt(index: number): Column {
    return (this.hasHeader && this.titles[index]) || index + 1;
  }

  titleLike(name: RegExp): string | undefined {
    return this.hasHeader ? this.titles.find((title) => isNamed(title, name)) : undefined;
  }

  /** Alike for files that one set of columns suits. */
  get shape(): string {
    if (!this.isDelimited) return `fields with ${this.titleLike(NAMES.time)}`;
    const { separator } = this.table.header;
    return this.hasHeader && separator !== ' ' ? this.titles.join() : `${this.titles.length}${separator}`;
  }
}
