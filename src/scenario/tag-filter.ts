import { deviceOf } from './devices/table.js';
import type { Scenario } from './plan/defaults.js';

/** What follows the id of a device that shares it with another. */
export const ADDRESS = /\/[\da-f]{12}$/;

/** The test of `tags.only` and `tags.ignore`. A reading that names no tag always passes. */
export function tagFilter({ tags, recording }: Scenario): (tag: string) => boolean {
  const { only = ['*'], ignore = deviceOf(recording)?.ignoredTags ?? [] } = tags;
  const [wanted, unwanted] = [only, ignore].map((patterns) => patterns.map((pattern) => pattern.split('*')));
  const isAmong = (patterns: string[][], tag: string): boolean =>
    patterns.some((pieces) => matches(pieces, tag) || matches(pieces, tag.replace(ADDRESS, '')));
  return (tag) => tag === '' || (isAmong(wanted, tag) && !isAmong(unwanted, tag));
}

/** Whether the text is these pieces with anything between them. A regular expression could take for ever over many stars. */
function matches(pieces: readonly string[], text: string): boolean {
  if (pieces.length === 1) return text === pieces[0];
  const [first, last] = [pieces[0], pieces[pieces.length - 1]];
  let end = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const start = text.indexOf(piece, end);
    if (start < 0) return false;
    end = start + piece.length;
  }
  return text.startsWith(first) && text.endsWith(last) && end <= text.length - last.length;
}
