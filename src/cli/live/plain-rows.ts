// Readings as plain CSV in metres, seconds and radians, which `play` prints, and `simulate` and a kept run store.

import type { Plan } from '../../scenario/plan/plan.js';
import { arrivalIn, arrivalText } from '../../sources/cells/arrivals.js';
import type { Snapshot } from '../../sources/snapshot.js';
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

/** A step's readings in order, with the times that `stampOf` gives for seconds from the start of the first step. */
export function readingsOf(
  { roster, scenario }: Plan,
  { step, observations }: Snapshot,
  stampOf: (seconds: number) => number,
): PlainReading[] {
  const middle = (step - 0.5) * (scenario.recording?.step ?? 1);
  const rows = observations
    .flatMap(({ readings, delays, targets }, sensor) =>
      readings.map((values, i) => ({ seconds: middle + (delays?.[i] ?? 0), sensor, values, target: targets?.[i] })),
    )
    .sort((a, b) => a.seconds - b.seconds);
  const pingOf = ({ values, target }: (typeof rows)[number]): string => `${values[1]} ${target}`;
  const openings = new Map<string, { time: number; earliest: number }>();
  for (const row of rows.filter(({ sensor }) => roster.labels[sensor] === 'ping')) {
    const { time = stampOf(row.seconds), earliest = Infinity } = openings.get(pingOf(row)) ?? {};
    openings.set(pingOf(row), { time, earliest: Math.min(earliest, row.values[0]) });
  }
  return rows.map((row) => {
    const [time, [value, label]] = [stampOf(row.seconds), row.values];
    if (roster.labels[row.sensor] === 'reference') return { ...row, time, values: [value], reference: label };
    const opening = roster.labels[row.sensor] === 'ping' && openings.get(pingOf(row));
    if (!opening) return { ...row, time };
    // A ping is moved to the wall clock as a whole, so its arrivals stay exactly as far apart.
    const [seconds, periods] = arrivalIn(String(opening.time), opening.time);
    const arrival = arrivalText([seconds + (value - opening.earliest), periods]);
    return { ...row, time, values: [arrival], ping: `${step}:${label}` };
  });
}
