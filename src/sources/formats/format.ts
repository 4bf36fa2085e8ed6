import type { LineCount } from '../../scenario/devices/device.js';
import type { DateOrder } from '../../scenario/recording-keys.js';
import { DateGuess } from '../cells/date-order.js';
import { Unwrapper } from '../clocks/unwrap.js';
import type { Header } from '../table/header.js';
import { Namesakes } from './namesakes.js';

/** Takes a row's cells, or nothing for a line that is no row, such as a boot message. */
export type Visit = (cells: string[] | undefined, line: number) => void;

/** A kind of file, seen as rows of cells. */
export interface Rows {
  header: Header;
  forEach(visit: Visit): void;
  /** The rows of more text under the same header, where the columns depend on one. */
  after?(text: string): Rows;
  /** The line of the first row past so many, if that can be told without reading the rows. */
  linePast?(rows: number): number | undefined;
  /** No number in it can hold a decimal comma. */
  pointIsDecimal?: boolean;
  /** Its rows have no time, and each line was given a step of its own. */
  untimed?: boolean;
}

/** What earlier rows have shown of how a table is written. A stream's records share it. */
export class Settled implements LineCount {
  readonly clock = new Unwrapper();
  dateOrder: DateOrder | undefined;
  readonly namesakes = new Namesakes();
  readonly dateGuess = new DateGuess();
  /** For each column, the marks that some number in it can only have as its decimal mark. */
  readonly marks: Array<Set<string>> = [];
  untimed: boolean | undefined;
  steps = 0;
}
