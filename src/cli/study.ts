import { availableParallelism } from 'node:os';
import { readStudyManifest } from '../results/store/study-folder.js';
import type { Shard, StudyPlan } from '../results/store/study-plan.js';
import { parseSetting, parseSweep } from '../scenario/load.js';
import { compareCells, DEFAULT_COMPARE_RUNS } from '../study/compare.js';
import { forecastSeconds } from '../study/forecast.js';
import { mergeShards } from '../study/merge.js';
import { paperCells, trafficTable } from '../study/paper.js';
import { type CellRequest, DEFAULT_RUNS, planStudy, sweepCells } from '../study/plan.js';
import { conductStudy, type FinishedStudy } from '../study/study.js';
import { count } from '../text/numbers.js';
import { containModulesHere } from './modules.js';
import { type OutputFlags, type ScenarioFlags, settingsOf } from './options.js';
import { duration, Progress } from './progress.js';
import { interruption } from './signals.js';
import { nearby, print, studyText, table } from './tables.js';

interface StudyFlags extends ScenarioFlags, OutputFlags {
  runs?: number;
  workers?: number;
  shard?: Shard;
  sweep?: string[];
}

export async function study(file: string | undefined, flags: StudyFlags): Promise<void> {
  const filters = [...new Set(flags.filter?.split(',').map((name) => name.trim()))];
  const cells = sweepCells(filters, (flags.sweep ?? []).map(parseSweep), flags.runs ?? DEFAULT_RUNS);
  await conduct('study', file, { ...flags, filter: undefined }, cells);
}

export function paper(flags: StudyFlags): Promise<void> {
  return conduct('paper', undefined, flags, paperCells(flags.runs));
}

export function compare(file: string | undefined, flags: StudyFlags): Promise<void> {
  return conduct('compare', file, flags, compareCells(flags.runs ?? DEFAULT_COMPARE_RUNS));
}

export async function merge(folders: string[], flags: OutputFlags): Promise<void> {
  printStudy(await mergeShards(folders, flags.out), flags.json);
}

async function conduct(
  kind: StudyPlan['kind'],
  file: string | undefined,
  flags: StudyFlags,
  cells: CellRequest[],
): Promise<void> {
  const { shard, out, workers = availableParallelism() } = flags;
  containModulesHere();
  const plan = await planStudy(kind, file, settingsOf(flags).map(parseSetting), cells);
  const progress = new Progress();
  if (kind !== 'study') {
    progress.say(
      `This will take about ${duration((await forecastSeconds(plan, shard)) / workers)} on ${workers} workers.`,
    );
  }
  const finished = await conductStudy({
    plan,
    shard,
    out,
    workers,
    command: typedCommand(),
    signal: interruption(),
    onFolder: (path, runs) =>
      progress.say(runs > 0 ? `Resuming ${nearby(path)} after ${runs} runs` : `Writing to ${nearby(path)}`),
    onProgress({ done, total, secondsLeft }) {
      const left = secondsLeft && done < total ? `, about ${duration(secondsLeft)} left` : '';
      progress.update(`Run ${done} of ${total}${left}`, done === total);
    },
  }).finally(() => progress.clear());
  printStudy(finished, flags.json);
}

/** The command line as a shell would need it, without the flags that change no number. */
function typedCommand(): string {
  const incidental = /^--(out|shard|workers)(=|$)/;
  const words = process.argv
    .slice(2)
    .filter((word, i, all) => !incidental.test(word) && !/^--(out|shard|workers)$/.test(all[i - 1]));
  return [
    'lcdpf',
    ...words.map((word) => (/^[\w.,=/:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)),
  ].join(' ');
}

export function printStudy({ folder, summary }: FinishedStudy, json: boolean | undefined): void {
  const parts = [studyText(summary)];
  if (readStudyManifest(folder).kind === 'paper') {
    const rows = trafficTable(summary.results).slice(1);
    const shown = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? count(cell) : (cell ?? '-'))));
    parts.push(table([['Reals per step', 'paper', 'counted', 'set-up', 'by phase'], ...shown]));
  }
  print(json, summary, [...parts, `Study folder: ${nearby(folder)} (open report.html)`].join('\n\n'));
}
