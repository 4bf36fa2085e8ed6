import type { Column } from '../../scenario/recording-keys.js';
import { unitNamed } from '../../scenario/units.js';
import { splitLine } from './records.js';

/** What stands above a table's first row of data. */
export interface Header {
  separator: string;
  /** The names without their units. Empty where the columns go by position. */
  names: string[];
  /** Each name as the file writes it. */
  titles: string[];
  units: (string | undefined)[];
  line: number;
  /** The lines before the first row of data. */
  height: number;
}

// The comma comes late because it may be a decimal mark, and the space last because dates hold one.
const SEPARATORS = ['\t', ';', '|', ',', ' '];
const SYNONYMS = new Map([
  ['time', ['timestamp', 'datetime', 't']],
  ['sensor', ['sensorid', 'id']],
  ['lat', ['latitude']],
  ['lon', ['longitude', 'lng', 'long']],
]);
export const STARTS_LIKE_TIME = /^([-+.]?\d|[a-z]{3,9}\.?,? \d)/i;
const NAME_AND_UNIT = /^([^([]+)[([]([^()[\]]*)[)\]]$/;

/** The line that holds most of the `wanted` names. The caller reports any that it lacks. */
export function findHeader(lines: readonly string[], wanted: readonly string[]): Header | undefined {
  let best: Header | undefined;
  let bestScore = 0;
  for (const [index, line] of lines.entries()) {
    for (const separator of SEPARATORS) {
      if (separator === ' ' && hasBlanksInTitles(line, lines[index + 1] ?? '')) continue;
      const titles = split(line, separator);
      const header = { separator, titles, ...namesAndUnits(titles), line: index + 1, height: index + 1 };
      const found = wanted.filter((name) => columnsNamed(header, name).length > 0).length;
      // A title such as "sensor x y positions" is not the header, so blanks lose a tie.
      const score = titles.length < 2 ? 0 : 1 + found - (separator === ' ' ? 0.5 : 0);
      if (score > bestScore) [best, bestScore] = [header, score];
      if (found === wanted.length && separator !== ' ') return withUnitsRow(header, lines);
    }
  }
  return best && withUnitsRow(best, lines);
}

/** Whether another separator cuts a header and its first row alike, where blanks do not or would give a title twice. */
function hasBlanksInTitles(line: string, row: string): boolean {
  const fits = (separator: string): boolean => {
    const { length } = split(line, separator);
    return length > 1 && length === split(row, separator).length;
  };
  const words = split(line, ' ').map(plainName);
  return SEPARATORS.slice(0, -1).some(fits) && (!fits(' ') || new Set(words).size < words.length);
}

/** For columns that go by position: the data start at the first line that is wide enough and holds a time. */
export function findFirstRow(lines: readonly string[], timeColumn: number, width: number): Header | undefined {
  for (const separator of SEPARATORS) {
    const height = lines.findIndex((line) => {
      const cells = split(line, separator);
      return cells.length >= width && STARTS_LIKE_TIME.test(cells[timeColumn - 1]);
    });
    if (height >= 0) return { separator, names: [], titles: [], units: [], line: height + 1, height };
  }
  return undefined;
}

/** The indices that `column` can mean: by its exact title, else whatever the case and punctuation, else a synonym. */
export function columnsNamed(header: Header, column: Column): number[] {
  if (typeof column === 'number') return [column - 1];
  const exact = indicesOf(header.titles, column);
  if (exact.length > 0 || plainName(column) === '') return exact;
  const plain = header.names.map(plainName);
  const spellings = [plainName(column), ...(SYNONYMS.get(column) ?? [])];
  return spellings.map((spelling) => indicesOf(plain, spelling)).find((indices) => indices.length > 0) ?? [];
}

export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function indicesOf(names: readonly string[], name: string): number[] {
  return names.flatMap((other, index) => (other === name ? [index] : []));
}

/** For a format whose fields have names, but no line that lists them. */
export function headerOf(titles: string[]): Header {
  return { separator: ',', titles, ...namesAndUnits(titles), line: 1, height: 0 };
}

function split(line: string, separator: string): string[] {
  // NumPy and gnuplot put a # before the header.
  const text = separator === ' ' ? line.replace(/^#(?=.*\p{L})/u, '') : line;
  return splitLine(text, separator).cells;
}

function namesAndUnits(titles: readonly string[]): Pick<Header, 'names' | 'units'> {
  const parts = titles.map((title) => NAME_AND_UNIT.exec(title.normalize('NFKC')));
  return {
    names: parts.map((match, index) => match?.[1].trim() ?? titles[index]),
    units: parts.map((match) => unitNamed(match?.[2] ?? '')),
  };
}

function withUnitsRow(header: Header, lines: readonly string[]): Header {
  const cells = split(lines[header.height] ?? '', header.separator);
  const units = cells.map(unitNamed);
  const hasUnit = units.some(Boolean) || cells.some((cell) => /^[([]?-[)\]]?$/.test(cell));
  if (!hasUnit || cells.some((cell) => /\d/.test(cell))) return header;
  return { ...header, units: header.units.map((unit, index) => unit ?? units[index]), height: header.height + 1 };
}
