import { factorOf, fromCompass, unitNamed } from '../../scenario/units.js';
import type { Row, Table } from '../table/table.js';

/** Gives a row's number, or NaN where it is missing. */
export type NumberReader = (row: Row) => number;
type Mark = '.' | ',';

const MARKS = ['.', ','] as const;
const OTHER = { '.': ',', ',': '.' } as const;
const MISSING = /^(|[-–—?]|[-+]?(nan|inf|infinity)|n\/?a|null|none|nil|unknown|unavailable|undefined|#[a-z/0]+[!?]?)$/i;
const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = {
  '.': /^[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/,
};
const SUFFIX = /(?<=\d) ?([a-zμ°]+)$/i;

/** A reader of one column, in metres, seconds or radians. `unit` overrides the header's, and a cell's own both. */
export function numberReader(table: Table, column: number, unit?: string | number): NumberReader {
  const usual = unit ?? table.header.units[column];
  const factor = factorOf(usual);
  let mark: Mark | undefined;

  const spelled = (row: Row, cell: string): number => {
    const text = tidy(cell);
    const [withPoint, withComma] = [read(text, '.'), read(text, ',')];
    if (Number.isNaN(withPoint)) return withComma;
    if (Number.isNaN(withComma) || withComma === withPoint) return withPoint;
    // A stream may yet show another mark.
    if (table.isPiece) mark = undefined;
    mark ??= decimalMark(table, column, text.includes('.') ? '.' : ',');
    if (mark !== undefined) return mark === '.' ? withPoint : withComma;
    const fix = table.settings
      ? 'Set recording.decimal to point or comma'
      : 'Write it with a fourth decimal or no mark';
    return table.failAt(
      row,
      column,
      `that is ${withPoint} with a decimal point, ${withComma} with a decimal comma. ${fix}`,
    );
  };

  return (row) => {
    const cell = row.cells[column] ?? '';
    const isPlain = table.rows.pointIsDecimal && PLAIN.test(cell);
    if (!isPlain && isMissing(cell)) return Number.NaN;
    const own = isPlain || unit === 'compass' || unit === 'as written' ? undefined : suffixOf(cell);
    const scale = own ? factorOf(own) * (typeof usual === 'number' ? usual : 1) : factor;
    const value = (isPlain ? Number(cell) : spelled(row, cell)) * scale;
    if (!Number.isFinite(value)) table.failAt(row, column, 'expected a number');
    return unit === 'compass' ? fromCompass(value) : value;
  };
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function isNumber(cell: string): boolean {
  const text = tidy(cell);
  return !Number.isNaN(read(text, '.')) || !Number.isNaN(read(text, ','));
}

/** The unit that follows a cell's number. */
export function suffixOf(cell: string): string | undefined {
  return unitNamed(SUFFIX.exec(cell.normalize('NFKC'))?.[1] ?? '');
}

/** Undoes typography: wide digits, no-break spaces, and minus as a dash, behind or as brackets. */
function tidy(cell: string): string {
  if (/^-?[\d.,]+$/.test(cell)) return cell;
  return cell
    .normalize('NFKC')
    .replace(/[−–]/, '-')
    .replace(SUFFIX, (whole, name: string) => (unitNamed(name) ? '' : whole))
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

function read(text: string, decimal: Mark): number {
  const isGrouped = GROUPED[decimal].test(text);
  if (!isGrouped && text.includes(OTHER[decimal])) return Number.NaN;
  const plain = (isGrouped ? text.replace(decimal === '.' ? /[, '’]/g : /[. '’]/g, '') : text).replace(',', '.');
  return PLAIN.test(plain) ? Number(plain) : Number.NaN;
}

/** Decides a number such as 1,234, which has the mark `seen`, from the strongest evidence that there is. */
function decimalMark(table: Table, column: number, seen: Mark): Mark | undefined {
  const shown = table.settled.marks;
  if (shown.length === 0 && !table.isPiece)
    table.forEachRow(
      (row) => noteMarks(shown, row),
      () => {},
    );
  if (shown[column]?.size === 1) return shown[column].has('.') ? '.' : ',';
  if (table.settings?.decimal) return table.settings.decimal === 'point' ? '.' : ',';
  if (shown[column]?.size === 2) return undefined;
  // Another column can show that the mark is a decimal one, but not that it groups thousands here.
  if (shown.some((marks) => marks.has(seen))) return seen;
  const { separator } = table.header;
  const isCustomary = seen === ',' ? separator === ';' : separator === ',' || separator === ' ';
  return isCustomary ? seen : undefined;
}

/** Adds what a row shows to `Settled.marks`. */
export function noteMarks(shown: Array<Set<string>>, { cells }: Row): void {
  cells.forEach((cell = '', column) => {
    shown[column] ??= new Set();
    for (const mark of MARKS) {
      if (!cell.includes(mark) || shown[column].has(mark)) continue;
      const text = tidy(cell);
      if (!Number.isNaN(read(text, mark)) && Number.isNaN(read(text, OTHER[mark]))) shown[column].add(mark);
    }
  });
}
