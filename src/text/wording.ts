import { distance } from 'fastest-levenshtein';

const SHOWN_CHARACTERS = 80;

/** A user's value as a message shows it: quoted, escaped and short. */
export function shown(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'missing');
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

/** The known name that `given` most likely misspells, if any is close. */
export function nearest(given: string, known: readonly string[]): string | undefined {
  let best: string | undefined;
  let fewestEdits = Math.max(2, Math.floor(given.length / 3)) + 1;
  for (const name of known) {
    const edits = distance(given.toLowerCase(), name.toLowerCase());
    if (edits < fewestEdits && edits < name.length) [best, fewestEdits] = [name, edits];
  }
  return best;
}

export function suggestion(name: string | undefined): string {
  return name === undefined ? '' : `. Did you mean ${name}?`;
}

const MOST_LISTED = 6;

export function listed(names: readonly string[]): string {
  const shownNames =
    names.length > MOST_LISTED ? [...names.slice(0, MOST_LISTED - 1), `${names.length - MOST_LISTED + 1} more`] : names;
  return new Intl.ListFormat('en-GB').format(shownNames);
}
