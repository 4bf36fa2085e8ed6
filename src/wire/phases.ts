// A built-in phase travels as a number of one byte, and any other as its name.

import { ProtocolError } from '../errors.js';

/** A name's place is its number on the wire, so new ones go at the end. The empty one is a part that only tells of a tag. */
const BUILT_IN = [
  '',
  'setup',
  'setup-survey',
  'tree',
  'tags',
  'rejoin',
  'proposal',
  'likelihood',
  'fusion',
  'search',
  'learning',
  'readings',
  'box',
  'agreement',
  'noise',
  'geometry',
  'cells',
  'links',
  'sensitivity',
  'swap',
  'ranges',
];
const NAMES = BUILT_IN.flatMap((name) => [name, `${name}-fallback`]);
const NUMBERS = new Map(NAMES.map((name, number) => [name, number]));
/** A name becomes a row of the ledger. A user's has up to 24 characters, and may gain `-fallback`. */
const MOST_NAME_LENGTH = 40;

export function phaseToField(phase: string): number | string {
  return NUMBERS.get(phase) ?? phase;
}

export function phaseOfField(field: unknown): string {
  const phase = typeof field === 'number' ? NAMES[field] : field;
  if (typeof phase === 'string' && phase.length <= MOST_NAME_LENGTH) return phase;
  throw new ProtocolError('no phase');
}
