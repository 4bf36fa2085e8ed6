import { groupsOf } from '../../scenario/recording-keys.js';
import type { Rows } from './format.js';
import { lineRows } from './lines.js';

/** Any lines of text. Each named group is a column, and each match a row. */
export function patternRows(text: string, pattern: string): Rows {
  const titles = groupsOf(pattern) ?? [];
  const expression = new RegExp(pattern, 'g');
  return lineRows(text, titles, (line) => {
    const rows = [...line.matchAll(expression)].map(({ groups }) =>
      titles.map((title) => groups?.[title]?.trim() ?? ''),
    );
    return rows.length > 0 ? rows : undefined;
  });
}
