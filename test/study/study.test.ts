import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, test } from 'vitest';
import { trafficFigure } from '../../src/study/figures.js';
import { paperFigures } from '../../src/study/paper.js';
import { studentT } from '../../src/study/statistics.js';
import { texTable } from '../../src/study/tables.js';
import { boundAlongTrack } from '../support/bound.js';
import { json, jsonLines, lcdpf, read, refused, scratch, sets, start } from '../support/cli.js';
import { worldOf } from '../support/memory.js';
import { SLOW } from '../support/tiers.js';

const STUDY = [
  'study',
  '--seed',
  '0',
  '--steps',
  '15',
  '--runs',
  '7',
  '--filter',
  'lean,cpf',
  '--sweep',
  'network.grid=3,4',
];

describe('a study', () => {
  const cwd = scratch();
  let whole;
  beforeAll(async () => {
    whole = await json([...STUDY, '--workers', '1', '--out', 'whole'], cwd);
    await Promise.all([1, 2, 3].map((i) => json([...STUDY, '--shard', `${i}/3`, '--out', `shard${i}`], cwd)));
  });

  test('reports figures that follow from its runs, and `run --seed` repeats each of those', async () => {
    expect(whole.results.map(({ filter, settings }) => `${filter} ${settings['network.grid']}`)).toEqual([
      'lean 3',
      'lean 4',
      'cpf 3',
      'cpf 4',
    ]);
    const trials = jsonLines(cwd, 'whole', 'runs.jsonl').filter(({ cell }) => cell === 1);
    const squares = trials.map(({ errors }) => errors.squared / errors.estimates);
    const mean = squares.reduce((a, b) => a + b) / 7;
    const margin = 2.447 * Math.sqrt(squares.reduce((sum, x) => sum + (x - mean) ** 2, 0) / 6 / 7);
    const { armse, armseInterval, rmseByStep, bound } = whole.results[1];
    expect(armse).toBeCloseTo(Math.sqrt(mean), 12);
    expect(armseInterval[1]).toBeCloseTo(Math.sqrt(mean + margin), 3);
    expect(Math.sqrt(rmseByStep.reduce((sum, x) => sum + x * x, 0) / 15)).toBeCloseTo(armse, 6);
    const worlds = await Promise.all(trials.map(({ seed }) => worldOf({ seed, steps: 15, 'network.grid': 4 })));
    expect(bound ** 2).toBeCloseTo(worlds.reduce((sum, world) => sum + boundAlongTrack(world), 0) / 7, 9);
    expect(whole.results[3].bound).toBe(bound);
    const again = await json([
      'run',
      '--in-process',
      '--steps',
      '15',
      '--filter',
      'lean',
      '--set',
      'network.grid=4',
      '--seed',
      `${trials[3].seed}`,
    ]);
    expect(again.armse).toBeCloseTo(Math.sqrt(squares[3]), 12);
    const rows = parse(read(cwd, 'whole/runs.csv'), { columns: true, cast: true });
    expect(rows).toHaveLength(28);
    expect(rows.find((row) => row.filter === 'lean' && row['network.grid'] === 4 && row.run === 3)).toMatchObject({
      seed: trials[3].seed,
      armse: expect.closeTo(again.armse, 12),
      nees: expect.closeTo(again.nees, 9),
      roundsPerStep: again.traffic.roundsPerStep,
    });
  });

  test('pairs the two filters on each grid, and writes a table for a paper', () => {
    const { results, differences } = whole;
    expect(differences.map(({ result, other }) => [result, other].sort()).sort()).toEqual([
      [0, 2],
      [1, 3],
    ]);
    for (const { result, other, metres } of differences) {
      expect(metres).toBeCloseTo(results[result].armseKept - results[other].armseKept, 9);
    }
    expect(read(cwd, 'whole/results.tex')).toContain(
      `\\midrule\nlean & 3 & 0/7 & ${results[0].armseKept.toFixed(3)} (`,
    );
    const odd = texTable([{ ...results[0], filter: '[my_1%&\\input{x}].js' }]);
    expect(odd).toContain('{[}my\\_1\\%\\&\\textbackslash{}input\\{x\\}].js & 3 &');
  });

  test('gives the same numbers with two workers, and from shards in any order', async () => {
    expect(await json([...STUDY, '--workers', '2'])).toEqual(whole);
    expect(await json(['merge', 'shard3', 'shard1', 'shard2'], cwd)).toEqual(whole);
    expect(await json(['report', 'studies/latest'], cwd)).toEqual(whole);
    expect(read(cwd, 'studies/latest/results.csv')).toBe(read(cwd, 'whole/results.csv'));
  });

  test(
    'is not merged from shards that overlap, are missing or have other settings, and is never overwritten',
    SLOW,
    async () => {
      await json([...STUDY, '--shard', '3/3', '--set', 'faults.loss=0.1', '--out', 'other'], cwd);
      expect(await refused(['merge', 'shard1', 'shard2', 'shard2'], cwd)).toMatch(/overlap/);
      expect(await refused(['merge', 'shard1', 'shard3'], cwd)).toMatch(/missing shard 2\/3/);
      expect(await refused(['merge', 'shard1', 'shard2', 'other'], cwd)).toMatch(/faults.loss is 0.1, not 0/);
      expect(await refused([...STUDY, '--out', 'other'], cwd)).toMatch(/other settings/);
    },
  );
});

test('shards are not merged if a file that the filter imports differs', SLOW, async () => {
  const cwd = scratch({
    'filter.mjs': "export * from './inner.mjs';",
    'inner.mjs': "import './gain.mjs'; export const createFilter = ({ prior }) => function* () { return prior; };",
    'gain.mjs': '// 1',
  });
  const shard = (i, out) =>
    json(['study', '--filter', './filter.mjs', '--runs', '2', '--steps', '1', '--shard', `${i}/2`, '--out', out], cwd);
  await Promise.all([shard(1, 'first'), shard(2, 'same')]);
  appendFileSync(join(cwd, 'gain.mjs'), '2');
  await shard(2, 'other');
  expect(await refused(['merge', 'first', 'other'], cwd)).toMatch(/an input file/);
  await json(['merge', 'first', 'same'], cwd);
});

test('a study that is killed resumes, and ends with the same numbers', SLOW, async () => {
  const args = ['study', '--runs', '60', '--steps', '15', '--filter', 'lean', '--workers', '1'];
  const cwd = scratch();
  const first = start(args, cwd);
  await first.until(() => jsonLines(cwd, 'studies/latest/runs.jsonl').length >= 3, 'three runs');
  first.child.kill('SIGKILL');
  await first.ended;
  appendFileSync(join(cwd, 'studies/latest/runs.jsonl'), '{"run":');
  expect(await refused(['report', 'studies/latest'], cwd)).toMatch(/missing runs/);
  const [resumed, straight] = await Promise.all([lcdpf([...args, '--json'], cwd), json(args)]);
  expect(resumed.stderr).toMatch(/Resuming .* after \d+ runs/);
  expect(JSON.parse(resumed.stdout)).toEqual(straight);
});

test('lost runs are counted, and left out of armseKept only', async () => {
  const { results } = await json([
    'study',
    '--runs',
    '2',
    '--steps',
    '8',
    '--filter',
    'lc-dpf-na',
    '--set',
    'target.jumps=[{step: 5, distance: 10}]',
  ]);
  expect(results[0]).toMatchObject({ lostRuns: 2, armseKept: null });
  expect(results[0].armse).toBeGreaterThan(3);
});

test('the bound on the paper’s scenario is near 0.117 m', async () => {
  const worlds = await Promise.all(Array.from({ length: 40 }, (_, seed) => worldOf({ seed })));
  const squared = worlds.reduce((sum, world) => sum + boundAlongTrack(world), 0) / worlds.length;
  expect(Math.abs(Math.sqrt(squared) - 0.117)).toBeLessThan(0.006);
});

test('Student’s t matches its table', () => {
  for (const [freedom, value] of [
    [1, 12.706],
    [3, 3.182],
    [9, 2.262],
    [99, 1.984],
  ])
    expect(studentT(freedom) / value).toBeCloseTo(1, 1.6);
});

test('a sweep of rounds and degree gives a curve of error against traffic for each degree', async () => {
  const sweeps = ['--sweep', 'filter.degree=1,2,3', '--sweep', 'consensus.rounds=10,5'];
  const { results } = await json(['study', '--runs', '1', '--steps', '1', '--workers', '1', ...sweeps]);
  expect(trafficFigure(results).series.map(({ label, points }) => [label, ...points.map(({ x }) => x)])).toEqual([
    ['lc-dpf, degree 1', 1000, 2000],
    ['lc-dpf, degree 2', 1375, 2750],
    ['lc-dpf, degree 3', 1875, 3750],
  ]);
});

test('the paper’s figure 2 sets lc-dpf at each degree against the level of cpf', async () => {
  const { results } = await json(['study', '--runs', '1', '--steps', '2', '--workers', '1', '--filter', 'lc-dpf,cpf']);
  const [lcDpf, cpf] = results;
  const { levels, series } = paperFigures([...results, { ...lcDpf, settings: { 'filter.degree': 4 } }])[1];
  expect(levels).toEqual([{ label: 'cpf (0/1 lost)', y: cpf.armseKept }]);
  expect(series[0].points).toMatchObject([{ x: 4, y: lcDpf.armseKept }]);
});

test('`paper` says how long it will take, and writes three figures and the traffic table', SLOW, async () => {
  const out = join(scratch(), 'paper');
  const { stderr, stdout } = await lcdpf(['paper', '--runs', '1', '--steps', '3', '--out', out]);
  expect(stderr).toMatch(/^This will take about/);
  expect(stdout).toMatch(/lc-dpf +12,375 +12,375/);
  expect(readdirSync(out)).toEqual(
    expect.arrayContaining([1, 2, 3].flatMap((n) => [`figure-${n}.svg`, `figure-${n}.csv`])),
  );
  expect(read(out, 'traffic.csv')).toMatch(/\ndpf-1,76875,\d+,\d+,box \d+ \+ likelihood 75000 \+ agreement \d+\n/);
});

test('a field too small for its noise has no bound, and the study says why', async () => {
  const settings = {
    'network.grid': 2,
    'network.spacing': 3,
    'network.jitter': 0,
    'measurement.model': 'range',
    'measurement.sigma': 2,
  };
  const { bound, results } = await json([
    'study',
    '--filter',
    'cpf',
    '--runs',
    '2',
    '--workers',
    '1',
    ...sets(settings),
  ]);
  expect([bound, results[0].bound]).toEqual([null, null]);
  expect(results[0].notices.join()).toContain('there is no bound');
});
