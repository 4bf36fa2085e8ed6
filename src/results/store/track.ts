import type { Gaussian } from '../../core/math/gaussian.js';
import { type Cell, csvLine } from '../../text/csv.js';
import { ScoreSheet } from '../score/sheet.js';
import { ZoneFollower } from '../score/zones.js';
import { axesOf, covarianceCells, covarianceTitles } from './columns.js';
import { degreeCells, degreeTitles } from './degrees.js';
import { type RunManifest, type TargetRecord, targetsOf } from './run-format.js';
import { readSteps } from './summary.js';

/** Rows are put in order and written in every so many steps. */
const FLUSH_STEPS = 500;

/** The lines of `track.csv`, by step and then target. `see` is shown each smoothed position too. */
export function* trackLines(
  folder: string,
  manifest: RunManifest,
  see: (step: number, target: string, position: Gaussian) => void,
): Generator<string, void> {
  const { dimensions, namesTargets, zones } = manifest;
  const titles = [...axesOf(dimensions), ...covarianceTitles(dimensions), ...degreeTitles(manifest), 'trusted'];
  yield csvLine(['step', 'time', ...titles, ...(namesTargets ? ['target'] : []), ...(zones ? ['zone'] : [])]);
  const followers = new Map<string, { step: number; follower: ZoneFollower }>();
  const zoneCells = (step: number, target: string, position: Gaussian): Cell[] => {
    if (!zones) return [];
    const last = followers.get(target);
    // A tag that comes back starts afresh.
    const follower = last?.step === step - 1 ? last.follower : new ZoneFollower(zones, manifest.stepSeconds);
    followers.set(target, { step, follower });
    return [follower.follow(position)];
  };
  let rows: Array<{ step: number; target: string; line: string }> = [];
  const sheet = new ScoreSheet<TargetRecord & { time?: number }>(
    manifest,
    (step, target, { time, doubted }, position) => {
      const { mean, covariance } = position;
      const cells = [
        step,
        time,
        ...mean,
        ...covarianceCells(covariance),
        ...degreeCells(manifest, mean),
        String(!doubted),
        ...(target ? [target] : []),
        ...zoneCells(step, target, position),
      ];
      rows.push({ step, target, line: csvLine(cells) });
      see(step, target, position);
    },
  );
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
      targetsOf(record, namesTargets).map(([target, own]) => [target, { ...own, time: record.time }]),
    );
    if (record.step % FLUSH_STEPS === 0) yield flush(sheet.unsmoothedFrom);
  }
  sheet.finish();
  yield flush(Number.POSITIVE_INFINITY);
}
