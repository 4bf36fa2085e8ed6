export type Cell = string | number | null | undefined;

/** A spreadsheet would run text that starts like a formula, so it gets an apostrophe, as does text that has one. */
export function asText(text: string): string {
  return /^[=+\-@\t\r']/.test(text) ? `'${text}` : text;
}

/** Undoes `asText`. */
export function fromText(text: string): string {
  return text.replace(/^'(?=[=+\-@\t\r'])/, '');
}

function cell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = asText(value);
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(cell).join(',')}\n`;
}
