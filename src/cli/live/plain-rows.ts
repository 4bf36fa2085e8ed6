// Readings as plain CSV in metres, seconds and radians, which `play` prints and a kept run stores.

import type { Plan } from '../../scenario/plan/plan.js';
import { type Cell, csvLine } from '../../text/csv.js';

export interface PlainReading {
  time: number;
  sensor: number;
  /** An arrival is text, which keeps its digits. */
  values: ReadonlyArray<number | string>;
  reference?: number;
  ping?: number | string;
  target?: string;
}

/** The header and the rows, with the columns that this network's models need. */
export function plainRows({ briefings, ids, roster }: Plan): {
  header: string;
  lineOf(reading: PlainReading): string;
} {
  const { labels } = roster;
  const size = Math.max(...briefings.map(({ self }, k) => (labels[k] ? 1 : self.readingSize)));
  const columns: Record<string, (reading: PlainReading) => Cell> = {
    time: ({ time }) => time,
    sensor: ({ sensor }) => ids[sensor],
  };
  if (labels.includes('reference')) columns.reference = ({ reference }) => ids[reference ?? -1];
  if (labels.includes('ping')) columns.ping = ({ ping }) => ping;
  for (let i = 0; i < size; i++) columns[size === 1 ? 'value' : `value${i + 1}`] = ({ values }) => values[i];
  if (briefings[0].shared.tags) columns.target = ({ target }) => target;
  // A negative arrival is no formula, though it is text that starts like one.
  const lineOf = (reading: PlainReading): string =>
    csvLine(Object.values(columns).map((cell) => cell(reading))).replace(/,'(?=-\d[\d.]*[,\n])/g, ',');
  return { header: csvLine(Object.keys(columns)), lineOf };
}
