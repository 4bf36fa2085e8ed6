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
