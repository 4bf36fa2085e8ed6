import { isAbsolute, relative } from 'node:path';
import { trustVerdict } from '../finding.js';
import type { Difference, Interval, StudyResult, StudySummary } from '../results/store/study-format.js';
import { differenceText, isClear, labelOf } from '../results/store/study-ranking.js';
import type { RunSummary, TrafficRates } from '../results/store/summary.js';
import { busiestText } from '../text/busiest.js';
import {
  collapseText,
  count,
  countOrNone,
  errorText,
  hasDiverged,
  metres,
  milliseconds,
  NO_VALUE,
  neesText,
  percent,
  rounded,
} from '../text/numbers.js';

const CAUSES = { planned: 'crashed as planned', closed: 'was lost', silent: 'stopped answering' };

const ranged = (value: number | null, interval: Interval): string =>
  errorText(value) + (interval && !hasDiverged(value) ? ` [${interval.map(errorText).join(', ')}]` : '');

/** A path as short as it can be from here. */
export function nearby(path: string): string {
  const short = relative('.', path);
  return short.startsWith('..') || isAbsolute(short) ? path : short || '.';
}

/** Text in the first column, and figures to the right in the others. */
export function table(rows: ReadonlyArray<readonly string[]>): string {
  const widths = rows[0].map((_, c) => Math.max(...rows.map((row) => row[c].length)));
  return rows
    .map((row) => row.map((cell, c) => (c === 0 ? cell.padEnd(widths[c]) : cell.padStart(widths[c]))).join('  '))
    .join('\n');
}

const MOST_LINES = 20;

function targetLines({ targets = [] }: RunSummary): string[] {
  if (targets.length === 0) return [];
  const longest = targets.toSorted((a, b) => b.steps - a.steps).slice(0, MOST_LINES);
  const rows = longest.map(({ target, steps, armse, lost, trusted }) => [
    target,
    count(steps),
    errorText(armse),
    lost === null ? NO_VALUE : lost ? 'yes' : 'no',
    trusted ? 'yes' : 'no',
  ]);
  const more = targets.length > longest.length ? [`and ${targets.length - longest.length} more in summary.json`] : [];
  return [table([['Target', 'steps', 'ARMSE, m', 'lost', 'trusted'], ...rows]), ...more];
}

export function runText(summary: RunSummary): string {
  const { filter, sensors, steps, plannedSteps, seed, armse, lostAtStep, traffic } = summary;
  const row = (name: string, rates: TrafficRates): string[] => [
    name,
    ...[
      rates.realsPerStep,
      rates.linkRealsPerStep,
      rates.messagesPerStep,
      rates.deliveredPerStep,
      rates.bytesPerStep,
      rates.packetsPerStep,
    ].map(countOrNone),
    milliseconds(rates.airSecondsPerStep),
  ];
  const track =
    lostAtStep === null
      ? 'track kept'
      : `track lost at step ${lostAtStep} (${summary.lostMetres} m off, or no estimate)`;
  const smoothed = summary.armseSmoothed === null ? '' : ` (${metres(summary.armseSmoothed)} smoothed)`;
  const control = `; the coordinator's own traffic was ${count(traffic.controlBytesPerStep)} bytes per step`;
  return [
    ...(summary.partial
      ? [`Partial run: ${steps}${plannedSteps === null ? '' : ` of ${plannedSteps}`} steps finished.`]
      : []),
    `${filter}, ${sensors} sensors, ${steps} steps, seed ${seed}, ${summary.millisecondsPerStep.toFixed(1)} ms per step`,
    armse === null
      ? lostAtStep === null
        ? 'There is no truth to score against.'
        : `No estimate to score: ${track}`
      : `ARMSE ${metres(armse)}${smoothed}, ${track}; the truth was in the 95% ellipse ${percent(summary.coverage)} of the time${summary.nees === null ? '' : ` (NEES ${neesText(summary.nees)})`}`,
    ...Object.entries(summary.componentErrors ?? {}).map(([name, error]) => `RMSE of ${name} ${rounded(error)}`),
    ...(summary.collapsedShare ? [`The ${collapseText(summary.collapsedShare)}`] : []),
    ...(summary.omat ? [`OMAT ${metres(summary.omat)}`] : []),
    ...(summary.disagreement
      ? [`Sums ended ${percent(summary.disagreement)} from the exact ones, on average: see consensus.csv.`]
      : []),
    ...targetLines(summary),
    ...(summary.trusted === null ? [] : [trustVerdict(summary)]),
    ...summary.findings.map(({ kind, message }) => `Finding (${kind}): ${message}`),
    ...summary.failures.map(
      ({ sensor, step, cause, restart }) =>
        `${sensor} ${CAUSES[cause]} at step ${step}${restart ? `, and was back at step ${restart}` : ''}`,
    ),
    ...summary.notices.map((notice) => `Note: ${notice}`),
    '',
    table([
      ['Per step', 'reals', 'link reals', 'messages', 'delivered', 'bytes', 'packets', 'air, ms'],
      ...Object.entries(traffic.phases).map(([phase, rates]) => row(phase, rates)),
      row('total', traffic),
    ]),
    ...busiestText(traffic),
    `${traffic.roundsPerStep === null ? '' : `A step took ${count(traffic.roundsPerStep)} rounds. `}Set-up took ${count(traffic.setupReals)} reals${traffic.controlBytesPerStep > 0 ? control : ''}.`,
    '',
    `Run folder: ${nearby(summary.folder)} (open report.html${summary.trusted === null ? '' : '; the track is in track.csv'})`,
  ].join('\n');
}

function differenceLines(results: readonly StudyResult[], differences: readonly Difference[]): string[] {
  const lines = differences.slice(0, MOST_LINES).map((difference) => {
    const pair = `${labelOf(results[difference.result])} less ${labelOf(results[difference.other])}`;
    return `  ${pair}: ${differenceText(difference)}, ${isClear(difference) ? 'clear' : 'not clear'}`;
  });
  const more =
    differences.length > lines.length ? [`  and ${differences.length - lines.length} more in summary.json`] : [];
  return lines.length > 0 ? ['Paired differences of ARMSE, where both kept the track [95%]:', ...lines, ...more] : [];
}

export function studyText({ results, differences, shard }: StudySummary): string {
  const rows = results.map((result) => [
    labelOf(result),
    count(result.runs),
    count(result.lostRuns),
    ranged(result.armseKept, result.armseKeptInterval),
    ranged(result.armse, result.armseInterval),
    errorText(result.armseSmoothed),
    errorText(result.bound),
    percent(result.coverage),
    neesText(result.nees),
    count(result.traffic.realsPerStep),
    count(result.traffic.setupReals),
    countOrNone(result.traffic.packetsPerStep),
    milliseconds(result.traffic.airSecondsPerStep),
  ]);
  const header = [
    'Filter',
    'runs',
    'lost',
    'ARMSE of kept, m [95%]',
    'of all, m [95%]',
    'smoothed',
    'bound',
    'in ellipse',
    'NEES',
    'reals/step',
    'set-up',
    'packets',
    'air, ms',
  ];
  const notices = new Set(results.flatMap((result) => result.notices));
  return [
    ...(shard ? [`Shard ${shard} only: join the shards with lcdpf merge.`] : []),
    table([header, ...rows]),
    ...results.flatMap((result) =>
      result.omat === undefined ? [] : `OMAT of ${labelOf(result)}: ${metres(result.omat)}`,
    ),
    ...results.flatMap((result) =>
      result.collapsedShare ? `${labelOf(result)}: its ${collapseText(result.collapsedShare)}` : [],
    ),
    ...differenceLines(results, differences),
    ...[...notices].map((notice) => `Note: ${notice}`),
  ].join('\n');
}

export function print(json: boolean | undefined, value: object, text: string): void {
  process.stdout.write(`${json ? JSON.stringify(value) : text}\n`);
}
