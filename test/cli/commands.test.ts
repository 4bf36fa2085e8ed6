import { readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { json, lastStep, lcdpf, ROOT, read, refused, scratch, sets, start } from '../support/cli.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

const SMALL = ['--in-process', ...sets({ 'network.grid': 2, steps: 4 })];

testFirstOf([
  [['--set', 'measurement.sigma=0'], /measurement.sigma is 0/],
  [['--set', 'network.range=-1'], /network.range is -1/],
  [['--steps', '0'], /steps is 0/],
  [['--set', 'filter.particle=9'], /filter.particles/],
  [['--filter', 'leen'], /lean/],
  [['--set', 'filter.particles=20'], /20, fewer than the 28 coefficients/],
  [
    sets({ 'network.range': 5, 'network.jitter': 0, 'network.grid': 2 }),
    /4 groups: \[s01\], \[s02\].* least range that joins them is 10\b/,
  ],
  [sets({ 'faults.crashes': [{ sensor: 's31', step: 2 }] }), /faults.crashes.0.sensor is s31/],
  [sets({ 'target.jumps': [{ step: 2, distance: 500 }] }), /target.jumps.0.distance/],
  [['missing.yaml'], /missing.yaml/],
  [['--no-such-flag'], /unknown option/],
])('run %j is refused before anything starts', async (args, message) => {
  const cwd = scratch();
  expect(await refused(['run', ...args], cwd)).toMatch(message);
  expect(readdirSync(cwd)).toEqual([]);
});

test('a run’s scenario.yaml repeats it, `report` prints it again, and its folder is never overwritten', async () => {
  const cwd = scratch();
  const first = await json(['run', ...SMALL, '--seed', '5', '--filter', 'lean'], cwd);
  expect(realpathSync(join(cwd, 'runs/latest'))).toBe(first.folder);
  expect(JSON.parse(read(first.folder, 'summary.json'))).toEqual(first);
  expect(await json(['report'], cwd)).toEqual(first);
  const second = await json(['run', '--in-process', join(first.folder, 'scenario.yaml')]);
  expect(read(second.folder, 'estimates.csv')).toBe(read(first.folder, 'estimates.csv'));
  expect(await refused(['run', ...SMALL, '--out', first.folder])).toMatch(/never overwrites/);
  writeFileSync(join(first.folder, 'run.json'), '{"format": 2}');
  expect(await refused(['report', first.folder])).toMatch(/has format 2/);
});

test('a trusted run says how many of its steps are not, as when its target jumps at the very end', SLOW, async () => {
  const run = ['run', '--in-process', '--steps', '100'];
  expect((await lcdpf(run)).stdout).toContain('no reason to doubt the track.\n');
  const { stdout } = await lcdpf([...run, ...sets({ 'target.jumps': [{ step: 96, distance: 10 }] })]);
  expect(stdout).toMatch(/the track was lost, although it fits the readings. [1-5].0% of its steps are not trusted/);
});

test('`logs` filters by sensor, step and level, and follows a run to its end', async () => {
  const run = join(scratch(), 'run');
  const running = start([
    'run',
    '--out',
    run,
    ...sets({ 'network.grid': 2, steps: 4, 'log.level': 'debug', 'faults.delay': 0.01, 'filter.guards': false }),
  ]);
  await running.until(() => lastStep(run) >= 0, 'set-up');
  expect((await lcdpf(['logs', run, '--follow', '--sensor', 'coordinator'])).stdout).toMatch(
    /step 4 .*\n.*run finished\n$/,
  );
  await running.ended;
  const lines = async (...flags) =>
    (await lcdpf(['logs', run, '--json', '--sensor', 's02', '--step', '3', ...flags])).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  expect((await lines()).filter(({ msg }) => msg === 'round')).toHaveLength(30);
  expect((await lines('--level', 'info')).at(-1)).toMatchObject({ sensor: 's02', step: 3, msg: 'step' });
  expect((await lines('--level', 'info')).some(({ msg }) => msg === 'round')).toBe(false);
  expect(await refused(['logs', run, '--sensor', 's2'])).toMatch(/Did you mean s02/);
});

test('a run in which no sensor has an estimate has lost the track', async () => {
  const settings = { 'network.grid': 3, 'network.jitter': 0, steps: 4, 'faults.crashes': [{ sensor: 's05', step: 2 }] };
  expect(await json(['run', '--in-process', '--filter', 'cpf', ...sets(settings)])).toMatchObject({
    lost: true,
    lostAtStep: 2,
  });
});

test('a recording’s estimates have its times, and one in the wrong unit is not trusted', SLOW, async () => {
  const recording = [
    join(ROOT, 'examples/recording/scenario.yaml'),
    '--in-process',
    '--filter=lc-dpf',
    '--set',
    'recording.truth=null',
  ];
  const [right, wrong] = await Promise.all(
    [[], sets({ 'measurement.scale': 0.01, 'measurement.outliers': 0 })].map((more) =>
      json(['run', ...recording, ...more]),
    ),
  );
  expect(read(right.folder, 'estimates.csv')).toMatch(/^step,sensor,x,y,.*,time\n1,desk,.*,0\.25\n/);
  expect([right, wrong].map(({ trusted }) => trusted)).toEqual([true, false]);
});

test('`init` writes a scenario that runs, and never overwrites', async () => {
  const cwd = scratch();
  await lcdpf(['init'], cwd);
  expect((await json(['run', 'scenario.yaml', '--in-process', '--steps', '2'], cwd)).traffic.realsPerStep).toBe(12_375);
  expect(await refused(['init'], cwd)).toMatch(/never overwrites/);
});

describe('a module of the user’s', () => {
  const SAMPLE = 'export const sample = () => 1;';
  testFirstOf([
    [
      'measurement.model',
      `${SAMPLE} export function logLikelihood() { throw new Error('boom'); }`,
      /mine.js: logLikelihood threw: boom \(line 1\)/,
    ],
    ['measurement.model', `${SAMPLE} export const logLikelihood = () => NaN;`, /mine.js: logLikelihood returned NaN/],
    ['measurement.model', 'export const logLikelihood = () => 0;', /mine.js: a simulation needs it to export sample/],
    ['measurement.model', 'export const = ;', /mine.js: could not be loaded/],
    ['motion.model', 'export const sample = () => [NaN, 0];', /mine.js: sample returned NaN,0/],
    ['filter.name', 'export default {};', /mine.js: it must export a function createFilter/],
    ['filter.name', 'export const createFilter = () => function* () {};', /mine.js: step's mean returned undefined/],
  ])('as %s is named when it fails: %s', async (key, code, message) => {
    const cwd = scratch({ 'mine.js': code, 'package.json': '{"type": "module"}' });
    expect(await refused(['run', '--set', `${key}=./mine.js`, ...sets({ 'network.grid': 1, steps: 2 })], cwd)).toMatch(
      message,
    );
  });

  testFirstOf([['run', '--in-process'], ['run'], ['study', '--runs=1']])(
    'may print without spoiling the JSON of %s %s',
    async (...command) => {
      const cwd = scratch({ 'mine.mjs': `console.log('hello'); ${SAMPLE} export const logLikelihood = () => 0;` });
      expect(
        (await json([...command, ...sets({ 'measurement.model': './mine.mjs', 'network.grid': 1, steps: 1 })], cwd))
          .format,
      ).toBe(1);
    },
  );

  test('needs only a log-likelihood to track a recording', async () => {
    const code = `export const logLikelihood = ([range], [x, y], { position }) =>
      -10 * Math.min(Math.abs(range - Math.hypot(x - position[0], y - position[1])), 1);`;
    const args = [
      join(ROOT, 'examples/recording/scenario.yaml'),
      '--in-process',
      '--filter=lc-dpf',
      '--set',
      'measurement.model=./mine.mjs',
    ];
    expect((await json(['run', ...args], scratch({ 'mine.mjs': code }))).armse).toBeLessThan(0.2);
  });
});
