// What a run shows of its sums: consensus.csv, the traced steps' lines, and the finding.
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { doubtOfAll } from '../../../src/core/estimation/integrity.js';
import { json, lcdpf, logOf, read, sets } from '../../support/cli.js';
import { track } from '../../support/memory.js';
import { SLOW } from '../../support/tiers.js';

const SMALL = { 'network.grid': 3, 'consensus.rounds': 4, steps: 3, 'log.trace': [2] };
const IDS = Array.from({ length: 9 }, (_, k) => `s0${k + 1}`);
const inMemory = (settings) => json(['run', '--in-process', ...sets({ ...SMALL, ...settings })]);
const rowsOf = ({ folder }) => parse(read(folder, 'consensus.csv'), { columns: true, cast: true });

test('the disagreement follows from the logged values, and is the same over sockets and in memory', async () => {
  const [run, again] = await Promise.all([json(['run', ...sets(SMALL)]), inMemory()]);
  expect(read(run.folder, 'consensus.csv')).toBe(read(again.folder, 'consensus.csv'));
  const rows = rowsOf(run);
  for (const phase of ['proposal', 'likelihood']) {
    const lines = IDS.map((id) => logOf(run.folder, id).filter((line) => line.phase === phase));
    expect(lines[0].map(({ step, round }) => [step, round])).toEqual([1, 2, 3, 4].map((round) => [2, round]));
    const exact = lines[0][0].values.map((_, i) => lines.reduce((sum, [first]) => sum + first.values[i], 0));
    for (const row of rows.filter((each) => each.step === 2 && each.phase === phase)) {
      // What a sensor holds after one round is what it sends in the next.
      const held = lines.map((own) => own[row.round]?.values.map((value) => IDS.length * value) ?? own[3].sum);
      const off = held.map((own) => Math.hypot(...own.map((value, i) => value - exact[i])) / Math.hypot(...exact));
      expect(row.rms).toBeCloseTo(Math.hypot(...off) / 3, 9);
      expect([row.worst, row.worstSensor]).toEqual([
        expect.closeTo(Math.max(...off), 9),
        IDS[off.indexOf(Math.max(...off))],
      ]);
    }
  }
  expect(rows.map(({ step, round }) => `${step}.${round}`).join(' ')).toBe(
    '1.4 1.4 2.1 2.2 2.3 2.4 2.1 2.2 2.3 2.4 3.4 3.4',
  );
  const last = rows.filter(({ round }) => round === 4);
  expect(run.disagreement).toBeCloseTo(last.reduce((sum, { rms }) => sum + rms, 0) / last.length, 12);
  const { results } = await json(['study', '--runs', '1', ...sets(SMALL)]);
  expect(results[0].disagreement).toBeCloseTo(run.disagreement, 12);
});

test.each([
  [{ 'consensus.method': 'tree' }, 0],
  [{ 'consensus.method': 'tree', 'filter.name': 'lean', 'consensus.rounds': null, learn: true }, 0],
  [{ 'consensus.method': 'tree', 'filter.frame': 'following', 'filter.degree': 2 }, 0],
  [{ 'filter.name': 'flooding' }, null],
])('with %j the disagreement is %s', async (settings, disagreement) => {
  expect((await inMemory(settings)).disagreement).toBe(disagreement);
});

test('under loss the sensors agree on a sum that is not the exact one, and their lines say who was heard', async () => {
  const [sound, lossy] = await Promise.all(
    [0, 0.3].map((loss) => inMemory({ 'consensus.rounds': 60, 'faults.loss': loss })),
  );
  expect(lossy.disagreement).toBeGreaterThan(10 * sound.disagreement);
  const lines = logOf(lossy.folder, 's05').filter(({ msg }) => msg === 'round');
  expect(lines.every(({ heard, delivered }) => heard.length === delivered)).toBe(true);
  expect(lines.some(({ heard, to }) => heard.length < to.length)).toBe(true);
});

test('`logs` picks a phase and a round, and says when a step was not traced', async () => {
  const { folder } = await inMemory();
  const picked = await lcdpf(['logs', folder, '--json', '--step', '2', '--phase', 'likelihood', '--round', '4']);
  const lines = picked.stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).sum.length)).toEqual(IDS.map(() => 28));
  expect(picked.stderr).toBe('');
  expect((await lcdpf(['logs', folder, '--step', '3'])).stderr).toContain('Step 3 was not traced');
});

test('by default the first step and every fiftieth are traced, but not in a log of warnings only', async () => {
  const tracedBy = async (level) => {
    const { folder } = await inMemory({ steps: 51, 'network.grid': 2, 'log.trace': null, 'log.level': level });
    return [...new Set(logOf(folder, 's01').flatMap(({ msg, step }) => (msg === 'round' ? step : [])))];
  };
  expect(await Promise.all(['info', 'warn'].map(tracedBy))).toEqual([[1, 50], []]);
});

test('two rounds are not trusted, and the finding says what to raise', async () => {
  const { trusted, findings } = await track({ 'consensus.rounds': 2, steps: 50 });
  expect(trusted).toBe(false);
  expect(findings).toMatchObject([{ kind: 'consensus', message: expect.stringContaining('consensus.rounds') }]);
});

test('the paper’s fifteen rounds raise no such doubt in a hundred runs', SLOW, async () => {
  for (let seed = 1; seed <= 100; seed++) {
    const { steps, findings } = await track({ seed });
    const doubts = steps.map(({ reports }) => doubtOfAll(reports.map(({ doubt }) => doubt)));
    expect([...doubts, ...findings.map(({ kind }) => kind)]).not.toContain('consensus');
  }
});
