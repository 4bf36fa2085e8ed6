// Keeps a user's regular expression from taking for ever over one line.

import { setFlagsFromString } from 'node:v8';

/** Escapes and sets of characters, in which brackets and stars are only text. */
const LITERALS = /\\.|\[(?:\\.|[^\]\\])*\]/g;

/**
 * Has V8 finish a match that backtracks too much with its engine of linear time, which gives the same answer.
 * False if the pattern needs that and is beyond that engine.
 */
export function boundBacktracking(pattern: string): boolean {
  setFlagsFromString('--enable-experimental-regexp-engine');
  setFlagsFromString('--enable-experimental-regexp-engine-on-excessive-backtracks');
  try {
    return !hasNestedRepeats(pattern) || new RegExp(pattern, 'l').flags === 'l';
  } catch {
    return false;
  }
}

/** Whether a group that repeats without limit holds a repeat of its own, as in `(\w+ ?)+`. */
function hasNestedRepeats(pattern: string): boolean {
  const holdsRepeat = [false];
  let closedOnRepeat = false;
  for (const [token] of pattern.replace(LITERALS, 'x').matchAll(/\{\d+,\}|./gs)) {
    const isRepeat = /^[*+]|,\}$/.test(token);
    if (isRepeat && closedOnRepeat) return true;
    if (token === '(') holdsRepeat.push(false);
    closedOnRepeat = token === ')' && holdsRepeat.pop() === true;
    if (isRepeat || closedOnRepeat) holdsRepeat[holdsRepeat.length - 1] = true;
  }
  return false;
}
