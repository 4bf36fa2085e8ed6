import { InputError } from '../../errors.js';
import type { Table } from './table.js';

/** Different reasons for an unreadable line that get a count of their own. */
const MOST_REASONS = 12;

/** Ends the cause of a row that is not wanted. */
export const BY_CHOICE = 'leaves out';
const REPEAT_FACTOR = 100;

interface Tally {
  /** A note has none. */
  count?: number;
  line: number;
  /** The count when a stream last told of it. */
  told?: number;
}

/** Counts what a table's reader leaves out, by cause, and notes what it took for granted. */
export class Skipped {
  private readonly causes = new Map<string, Tally>();

  /** Unknown sensors that have a count of their own. */
  readonly strangers = new Set<string>();

  constructor(private readonly path: string) {}

  addTitles({ header: { names, height } }: Table): void {
    // With no names to go by, a damaged first row looks like a title.
    if (names.length === 0 && height > 0)
      this.causes.set('line(s) above the first row of data', { count: height, line: 1 });
  }

  /** For `Table.forEachRow`. */
  readonly otherLine = (line: number): void => this.add('line(s) of other text', line);

  /** `cause` follows a count, and `(s)` in it marks the plural. */
  readonly add = (cause: string, line: number): void => {
    const tally = this.causes.get(cause);
    if (tally?.count) {
      tally.count++;
      tally.line = Math.min(tally.line, line);
    } else this.causes.set(cause, { count: 1, line });
  };

  /** It is said once, with its first line. */
  readonly note = (text: string, line: number): void => {
    if (!this.causes.has(text)) this.causes.set(text, { line });
  };

  /** What would end the reading of a file costs a stream one line. */
  addRefusal(error: unknown, line: number): void {
    if (!(error instanceof InputError)) throw error;
    const reason = error.message.replace(/^.*": |^.*, line \d+: /, '');
    this.add(this.causes.size < MOST_REASONS ? `unreadable line(s) (${reason})` : 'unreadable line(s)', line);
  }

  /** Lines were skipped, and none of them because the scenario asks for that. */
  get hasOnlyFaults(): boolean {
    return this.causes.size > 0 && ![...this.causes.keys()].some((cause) => cause.endsWith(BY_CHOICE));
  }

  /** For a stream: the notes on each kind of line that has first come since the last call, or whose count has grown a hundredfold. */
  news(): string[] {
    const news = [...this.causes].filter(([, { count = 1, told = 0 }]) => count >= REPEAT_FACTOR * told);
    for (const [, tally] of news) tally.told = tally.count ?? 1;
    return news.map((entry) => this.noteOn(entry));
  }

  /** At a stream's end: the notes that `news` has not given with their last counts. */
  untold(): string[] {
    return [...this.causes].filter(([, { count = 1, told }]) => count !== told).map((entry) => this.noteOn(entry));
  }

  notes(): string[] {
    return [...this.causes].map((entry) => this.noteOn(entry));
  }

  private noteOn([cause, { count, line }]: [string, Tally]): string {
    if (!count) return `${this.path}, line ${line}: ${cause}`;
    const [ending, where] = count === 1 ? ['', 'on'] : ['s', 'first on'];
    return `${this.path}: skipped ${count} ${cause.replace('(s)', ending)}, ${where} line ${line}`;
  }
}
