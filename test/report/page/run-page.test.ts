import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { busiestText } from '../../../src/text/busiest.js';
import {
  HOSTILE_IDS,
  hostileFlags,
  lcdpf,
  pageDataOf,
  runInto,
  SMALL,
  scratch,
  summaryOf,
} from '../../support/runs.js';
import { SLOW } from '../../support/tiers.js';

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 });

function rowsOf(folder: string, file: string): Array<Record<string, string>> {
  return parse(readFileSync(join(folder, file)), { columns: true });
}

describe("the paper's run", () => {
  let folder: string;
  beforeAll(async () => {
    folder = await runInto('paper');
  });

  test('gives a page under 1.5 MB, with nothing thinned', () => {
    expect(statSync(join(folder, 'report.html')).size).toBeLessThan(1.5e6);
    const { frames, points, omittedLines } = pageDataOf(folder);
    expect([frames.length, points.length, Math.max(...omittedLines)]).toEqual([201, 200, 0]);
  });

  test('has charts that add up to the summary', () => {
    const { points, loads } = pageDataOf(folder);
    const { armse, traffic } = summaryOf(folder);
    const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / 200;
    expect(Math.sqrt(mean(points.map(({ error }) => Number(error) ** 2)))).toBeCloseTo(Number(armse), 4);
    for (const byPhase of [points.map(({ phases }) => phases), loads]) {
      const all = byPhase.flatMap(Object.values);
      expect(mean(all.map(({ reals }) => reals))).toBe(traffic.realsPerStep);
      expect(mean(all.map(({ bytes }) => bytes))).toBe(traffic.bytesPerStep);
    }
  });

  test('has the ellipses and the disagreement that estimates.csv implies', () => {
    const { frames, points } = pageDataOf(folder);
    const rows = rowsOf(folder, 'estimates.csv').filter(({ step }) => step === '7');
    for (const [k, row] of rows.entries()) {
      const [, , major, minor, angle] = frames[7].estimates[k] ?? [0, 0, 0, 0, 0];
      const [xx, xy, yy] = [row.var_x, row.cov_xy, row.var_y].map(Number);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      for (const [dx, dy] of [
        [major * cos, major * sin],
        [-minor * sin, minor * cos],
      ]) {
        const chiSquared = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy);
        expect(chiSquared / 5.991).toBeCloseTo(1, 1);
      }
    }
    // Half the mean squared distance of all pairs is the mean squared distance from the mean.
    const pairs = rows.flatMap((a) => rows.map((b) => (+a.x - +b.x) ** 2 + (+a.y - +b.y) ** 2));
    const expected = Math.sqrt(pairs.reduce((sum, value) => sum + value) / pairs.length / 2);
    expect(points[6].disagreement).toBeCloseTo(expected, 5);
  });

  test('has each sensor’s packets and air time and each link’s reals, which add up to the summary', () => {
    const { loads, links, summary } = pageDataOf(folder);
    const perStep = (rows, unit) => rows.reduce((sum, row) => sum + row[unit], 0) / 200;
    expect(perStep(loads.flatMap(Object.values), 'packets')).toBe(summary.traffic.packetsPerStep);
    expect(perStep(loads.flatMap(Object.values), 'airSeconds')).toBeCloseTo(summary.traffic.airSecondsPerStep, 6);
    expect(perStep(links, 'reals')).toBe(summary.traffic.linkRealsPerStep);
    expect(busiestText(summary.traffic)[0]).toContain('25 sensors tie for busiest');
  });

  test('is rebuilt after a kill from its finished steps alone', async () => {
    const killed = join(scratch, 'killed');
    cpSync(folder, killed, { recursive: true });
    for (const file of ['summary.json', 'report.html']) rmSync(join(killed, file));
    const lines = readFileSync(join(killed, 'steps.jsonl'), 'utf8').split('\n');
    writeFileSync(join(killed, 'steps.jsonl'), `${lines.slice(0, 11).join('\n')}\n${lines[11].slice(0, 40)}`);
    for (const file of ['estimates.csv', 'traffic.csv', 'logs/s01.jsonl']) appendFileSync(join(killed, file), '201,s0');
    await lcdpf('report', killed);
    const { frames, loads, summary } = pageDataOf(killed);
    expect(summary).toMatchObject({ partial: true, steps: 10 });
    const unsmoothed = (all) =>
      all.map((frame) => ({ ...frame, targets: [{ ...frame.targets[0], smoothed: undefined }] }));
    expect(unsmoothed(frames)).toEqual(unsmoothed(pageDataOf(folder).frames.slice(0, 11)));
    expect(loads[0].proposal.reals + loads[0].likelihood.reals).toBe(10 * 495);
  });
});

test('a thinned run keeps its failures, its warnings, its last step and its worst error', SLOW, async () => {
  const crash = 'faults.crashes=[{sensor: s02, step: 1001, restart: 1003}]';
  const folder = await runInto('long', ...SMALL, '--steps', '5003', '--set', crash);
  const { frames, points, log, frameStride, pointStride, omittedLines } = pageDataOf(folder);
  expect([frameStride, pointStride]).toEqual([2, 3]);
  const around = frames.filter(({ step }) => step >= 999 && step <= 1004).map(({ step, down }) => [step, down]);
  expect(around).toEqual([
    [1000, []],
    [1001, [1]],
    [1002, [1]],
    [1003, []],
    [1004, []],
  ]);
  expect([frames.at(-1)?.step, points.at(-1)?.step]).toEqual([5003, 5003]);
  expect(log.find(([, , , message]) => message === 's02 failed')?.[1]).toBe(1001);
  // The rounds of a few traced steps are left to `lcdpf logs`.
  const stored = readFileSync(join(folder, 'logs/s01.jsonl'), 'utf8').match(/^\{"level":[3-9]/gm)?.length;
  expect(log.filter(([source]) => source === 0).length + omittedLines[0]).toBe(stored);
  const steps = readFileSync(join(folder, 'steps.jsonl'), 'utf8').trimEnd().split('\n').slice(1);
  const errors = steps.map((line) => JSON.parse(line).errors).map(({ squared, estimates }) => squared / estimates);
  const worst = Math.max(...points.map(({ worstError }) => worstError ?? 0));
  expect(worst).toBeCloseTo(Math.sqrt(Math.max(...errors)), 3);
});

test('debug lines are thinned over the whole run, and crowd out no other line', SLOW, async () => {
  const folder = await runInto('debug', '--steps', '120', '--set', 'log.level=debug');
  const { log, omittedLines } = pageDataOf(folder);
  const stepsAt = (wanted: number): number[] =>
    log.filter(([source, , level]) => source === 0 && level === wanted).map(([, step]) => step);
  expect(omittedLines[0]).toBeGreaterThan(0);
  expect(new Set(stepsAt(30)).size).toBe(121);
  expect(stepsAt(20).at(-1)).toBeGreaterThan(110);
  expect(statSync(join(folder, 'report.html')).size).toBeLessThan(4e6);
});

test('hostile ids stay text in the CSV files and the page, and place no file outside the folder', async () => {
  const flags = hostileFlags();
  const before = readdirSync(scratch);
  const folder = await runInto('hostile', ...flags);
  expect(readdirSync(scratch).sort()).toEqual([...before, 'hostile'].sort());
  expect(readdirSync(join(folder, 'logs'))).toHaveLength(HOSTILE_IDS.length + 1);
  for (const file of ['estimates.csv', 'traffic.csv']) {
    const ids = new Set(rowsOf(folder, file).map(({ sensor }) => sensor));
    expect(ids).toEqual(new Set(HOSTILE_IDS.map((id) => id.replace(/^=/, "'="))));
  }
  const { manifest, frames, loads } = pageDataOf(folder);
  expect(manifest.sensors.map(({ id }) => id).sort()).toEqual(HOSTILE_IDS.toSorted());
  expect(frames[1].estimates).not.toContain(null);
  expect(loads).not.toContainEqual({});
});
