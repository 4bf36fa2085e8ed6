import { headerOf } from '../table/header.js';
import { forEachRecord } from '../table/records.js';
import type { Rows } from './format.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes start with one
const COLOURS = /\x1b\[[\d;?]*[A-Za-z]/g;

/** A log in which each line stands alone. `rowsOf` gives nothing for a line that is not of the format. */
export function lineRows(text: string, titles: string[], rowsOf: (line: string) => string[][] | undefined): Rows {
  return {
    header: headerOf(titles),
    forEach: (visit) =>
      forEachRecord(
        text,
        () => 1,
        (own, line) => {
          if (!/\S/.test(own) || /^#(\s|$)/.test(own)) return;
          for (const cells of rowsOf(own.replace(COLOURS, '').trimEnd()) ?? [undefined]) visit(cells, line);
        },
      ),
  };
}

/** The time in what a terminal or a logger puts before a line: `10:00:01.250 -> `, `[1700000000.5] `. */
export function timeIn(prefix: string): string {
  return /^\W*(\d(?:.*[\dZ])?(?: ?[AP]M)?)[\s\]>:,;|)-]*$/.exec(prefix.replace(/dwm> ?/, ''))?.[1] ?? '';
}
