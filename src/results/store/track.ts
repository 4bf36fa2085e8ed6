import type { Gaussian } from '../../core/math/gaussian.js';
import { type Cell, csvLine } from '../../text/csv.js';
import { ScoreSheet, type Smoothed } from '../score/sheet.js';
import { type Zone, ZoneFollower } from '../score/zones.js';
import { axesOf, covarianceCells, covarianceTitles } from './columns.js';
import { degreeCells, degreeTitles } from './degrees.js';
import { type RunManifest, type TargetRecord, targetsOf } from './run-format.js';
import { readSteps } from './summary.js';

/** Rows are put in order and written in every so many steps. */
const FLUSH_STEPS = 500;

type Row = Smoothed<TargetRecord & { time?: number }>;

interface Columns {
  titles: string[];
  cells(row: Row): Cell[];
}

/** The columns of `track.csv`, in order. The manual promises that `zone` is the last. */
function columnsOf(manifest: RunManifest): Columns[] {
  const { dimensions, namesTargets, stepSeconds, zones } = manifest;
  const columns: Columns[] = [
    { titles: ['step', 'time'], cells: ({ step, scored }) => [step, scored.time] },
    { titles: axesOf(dimensions), cells: ({ position }) => [...position.mean] },
    { titles: covarianceTitles(dimensions), cells: ({ position }) => covarianceCells(position.covariance) },
    { titles: degreeTitles(manifest), cells: ({ position }) => degreeCells(manifest, position.mean) },
    { titles: ['trusted'], cells: ({ scored }) => [String(!scored.doubted)] },
  ];
  if (namesTargets) columns.push({ titles: ['target'], cells: ({ target }) => [target] });
  if (zones) columns.push(zoneColumn(zones, stepSeconds));
  return columns;
}

function zoneColumn(zones: readonly Zone[], stepSeconds: number): Columns {
  const followers = new Map<string, { step: number; follower: ZoneFollower }>();
  return {
    titles: ['zone'],
    cells({ step, target, position }) {
      const last = followers.get(target);
      // A tag that comes back starts afresh.
      const follower = last?.step === step - 1 ? last.follower : new ZoneFollower(zones, stepSeconds);
      followers.set(target, { step, follower });
      return [follower.follow(position)];
    },
  };
}

/** The lines of `track.csv`, by step and then target. `see` is shown each smoothed position too. */
export function* trackLines(
  folder: string,
  manifest: RunManifest,
  see: (step: number, target: string, position: Gaussian) => void,
): Generator<string, void> {
  const { namesTargets } = manifest;
  const columns = columnsOf(manifest);
  yield csvLine(columns.flatMap(({ titles }) => titles));
  let rows: Array<{ step: number; target: string; line: string }> = [];
  const sheet = new ScoreSheet<Row['scored']>(manifest, (row) => {
    const { step, target, position } = row;
    rows.push({ step, target, line: csvLine(columns.flatMap(({ cells }) => cells(row))) });
    see(step, target, position);
  });
  const flush = (until: number): string => {
    const ready = rows
      .filter(({ step }) => step < until)
      .sort((a, b) => a.step - b.step || (a.target < b.target ? -1 : 1));
    rows = rows.filter(({ step }) => step >= until);
    return ready.map(({ line }) => line).join('');
  };
  for (const record of readSteps(folder)) {
    sheet.add(
      record.step,
      targetsOf(record, namesTargets).map(([target, own]) => [target, { time: record.time, ...own }]),
    );
    if (record.step % FLUSH_STEPS === 0) yield flush(sheet.unsmoothedFrom);
  }
  sheet.finish();
  yield flush(Number.POSITIVE_INFINITY);
}
