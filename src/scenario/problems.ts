import type { z } from 'zod';
import { nearest, shown, suggestion } from '../text/wording.js';
import { choicesOf, describeValues, type KeyPath, keysAt, listKeys } from './keys.js';

type Issue = z.core.$ZodIssue;

export interface Problem {
  path: KeyPath;
  /** Starts with the dotted key. */
  message: string;
}

/** A complaint of the validator in the user's terms. The issue must carry its `input`. */
export function problemsOf(issue: Issue): Problem[] {
  const { path, input } = issue;
  if (issue.code === 'unrecognized_keys') return issue.keys.map((name) => unknownKey(path, name));
  const given = input === null ? 'empty' : shown(input);
  const message = `${path.join('.') || 'the scenario'} is ${given}: ${expectationOf(issue, path)}`;
  return [{ path, message: message + hintFor(input, path) }];
}

export function expectationOf(issue: Issue, path: KeyPath): string {
  if (issue.code === 'too_big' && issue.origin === 'number') {
    return issue.inclusive ? `the most is ${issue.maximum}` : `it must be below ${issue.maximum}`;
  }
  if (issue.code === 'too_small' && issue.origin === 'number') {
    return issue.inclusive ? `the least is ${issue.minimum}` : `it must be above ${issue.minimum}`;
  }
  return issue.code === 'custom' ? issue.message : `expected ${describeValues(keysAt(path))}`;
}

function unknownKey(parent: KeyPath, name: string): Problem {
  const dotted = (key: string): string => [...parent, key].join('.');
  const siblings = Object.keys(keysAt(parent)?.properties ?? {});
  const sibling = nearest(name, siblings);
  // A right name in the wrong place, as a slip of indentation gives.
  const elsewhere = listKeys()
    .map(([key]) => key)
    .filter((key) => `.${key}`.endsWith(`.${name}`));
  const meant = sibling === undefined ? elsewhere.join(' or ') : dotted(sibling);
  const hint = meant ? suggestion(meant) : `. The keys here are ${siblings.join(', ')}`;
  return { path: [...parent, name], message: `${dotted(name)} is not a known key${hint}` };
}

function hintFor(input: unknown, path: KeyPath): string {
  if (typeof input !== 'string') return '';
  if (/^-?\d+,\d+$/.test(input)) return '. Write numbers with a decimal point, and no comma';
  return suggestion(nearest(input, choicesOf(keysAt(path)).map(String)));
}
