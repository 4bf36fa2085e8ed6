import { NO_VALUE } from './numbers.js';

const TEX_WORDS: Readonly<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  // At the start of a row, these would be read as part of the line break before it.
  '[': '{[}',
  '*': '{*}',
  [NO_VALUE]: '--',
};

/** Text that TeX sets as it stands. */
export function asTex(text: string | number): string {
  return String(text)
    .replace(/\s+/g, ' ')
    .replace(/[\\~^<>|[*–&%$#_{}]/g, (sign) => TEX_WORDS[sign] ?? `\\${sign}`);
}
