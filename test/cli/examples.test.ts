import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createNetwork, InputError, run, study } from '../../src/index.js';
import { json, launch, MAIN, ROOT, scratch } from '../support/cli.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

const example = (name) => join(ROOT, 'examples', name);

testFirstOf(['faults.yaml', 'own-filter/scenario.yaml', 'recording/scenario.yaml'])(
  '%s keeps the track',
  async (name) => {
    const { lost, armse } = await json(['run', example(name), '--in-process']);
    expect(lost).toBe(false);
    expect(armse).toBeLessThan(0.6);
  },
);

test.each([
  ['tdoa/scenario.yaml', 0.2],
  ['toa/scenario.yaml', 0.2],
  ['range-rate.yaml', 0.7],
  ['bearings/scenario.yaml', 0.3],
  ['odometry/scenario.yaml', 0.7],
  ['paced-out/scenario.yaml', 0.3],
])('%s is tracked within %f m and trusted, with no finding', async (name, metres) => {
  const summary = await run(example(name), { inProcess: true, out: join(scratch(), 'run') });
  expect(summary).toMatchObject({ lost: false, trusted: true, findings: [] });
  expect(summary.armse).toBeLessThan(metres);
});

test.each([
  ['run.js', /^ARMSE 0\.\d+ m, track lost: false/],
  ['study.js', /lean, loss 0.3: ARMSE 0\.\d+ m, 0 lost/],
  ['stream.js', /step 20: at 15.0, 12.0/],
])('library/%s runs', SLOW, async (name, output) => {
  expect((await launch(process.execPath, [example(`library/${name}`)], scratch()).ended).stdout).toMatch(output);
});

test('library/drive.py drives the filter from Python', SLOW, async () => {
  const bin = scratch();
  writeFileSync(join(bin, 'lcdpf'), `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`, { mode: 0o755 });
  const path = { PATH: `${bin}:${process.env.PATH}` };
  const { stdout, status } = await launch('python3', [example('library/drive.py')], bin, path).ended;
  expect([status, stdout]).toEqual([0, expect.stringMatching(/18.5 s: at 5.[678], 3.0/)]);
});

test('the covariance intersection compiles against our types, tracks, and is not too sure of itself', async () => {
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await launch(process.execPath, [compiler, '-p', example('intersection')], ROOT).ended).toMatchObject({
    status: 0,
  });
  const filter = ['--filter', example('intersection/intersection.js')];
  const summary = await json([
    'run',
    example('intersection/scenario.yaml'),
    ...filter,
    '--steps',
    '40',
    '--in-process',
  ]);
  expect(summary).toMatchObject({ lost: false, traffic: { realsPerStep: 25 * 14, roundsPerStep: 1 } });
  expect(summary.armse).toBeLessThan(0.4);
  expect(summary.nees).toBeLessThan(2);
});

test('the library exports what it means to, and no more', async () => {
  expect(Object.keys(await import('../../src/index.js')).sort()).toEqual([
    'InputError',
    'RunError',
    'createNetwork',
    'run',
    'study',
  ]);
});

test('the library refuses a misspelt option or a wrong type', async () => {
  await expect(run({}, { filter: 'lean' })).rejects.toThrow(/options: .*filter/);
  await expect(study({}, { filters: 'lean' })).rejects.toThrow(InputError);
});

test('a network that is fed refuses bad readings without losing its place, and follows sensors that move', async () => {
  const network = await createNetwork(
    { network: { grid: 2 }, measurement: { model: 'range' }, filter: { name: 'flooding' } },
    { moving: true },
  );
  for (const bad of [
    { sensor: 's9', value: 1 },
    { sensor: 's01', value: Number.NaN },
    { sensor: 's01', value: [1, 2] },
  ]) {
    expect(() => network.step([bad])).toThrow(InputError);
  }
  const places = [
    [-3, 0],
    [9, 1],
    [0, 12],
    [14, 14],
  ];
  const readings = places.map((position, k) => ({
    sensor: `s0${k + 1}`,
    position,
    value: Math.hypot(position[0] - 4, position[1] - 6),
  }));
  const { step, estimates } = [1, 2, 3, 4].map(() => network.step(readings)).at(-1);
  expect(step).toBe(4);
  for (const { position } of estimates) expect(Math.hypot(position[0] - 4, position[1] - 6)).toBeLessThan(0.1);
});
