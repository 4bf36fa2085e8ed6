import type { Table } from './table.js';

/** Counts what a table's reader leaves out, by cause. */
export class Skipped {
  private readonly causes = new Map<string, { count: number; line: number }>();

  constructor(private readonly table: Table) {
    const { names, height } = table.header;
    // With no names to go by, a damaged first row looks like a title.
    if (names.length === 0 && height > 0)
      this.causes.set('line(s) above the first row of data', { count: height, line: 1 });
  }

  /** For `Table.forEachRow`. */
  readonly otherLine = (line: number): void => this.add('line(s) of other text', line);

  /** `cause` follows a count, and `(s)` in it marks the plural. */
  add(cause: string, line: number): void {
    const tally = this.causes.get(cause);
    if (tally) tally.count++;
    else this.causes.set(cause, { count: 1, line });
  }

  notes(): string[] {
    return [...this.causes].map(([cause, { count, line }]) => {
      const [ending, where] = count === 1 ? ['', 'on'] : ['s', 'first on'];
      return `${this.table.path}: skipped ${count} ${cause.replace('(s)', ending)}, ${where} line ${line}`;
    });
  }
}
