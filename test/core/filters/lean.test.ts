import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../support/cli.js';
import { realsOf, track } from '../../support/memory.js';
import { SLOW } from '../../support/tiers.js';

const LEAN = { 'filter.name': 'lean' };
const VELOCITY = { ...LEAN, 'motion.model': 'constant-velocity' };
const SEEDS = [1, 2, 3, 4, 5, 6];

test.each([
  [LEAN, 100, 0.19],
  [VELOCITY, 100, 0.14],
  [{ ...VELOCITY, 'consensus.method': 'metropolis' }, 600, 0.145],
])(
  'with %j it sends under %i reals for an error under %d m, and its ellipses are honest',
  SLOW,
  async (settings, reals, armse) => {
    const runs = await Promise.all(SEEDS.map((seed) => track({ ...settings, seed })));
    const mean = (of) => runs.reduce((sum, run) => sum + of(run), 0) / runs.length;
    expect(mean((run) => run.realsPerStep + run.setupReals / 200)).toBeLessThan(reals);
    expect(Math.sqrt(mean((run) => run.armse ** 2))).toBeLessThan(armse);
    expect(Math.abs(mean((run) => run.coverage) - 0.945)).toBeLessThan(0.045);
  },
);

test.each(SEEDS)('it finds a target that has jumped 10 m (seed %i)', async (seed) => {
  const { steps, warnings } = await track({
    ...VELOCITY,
    seed,
    steps: 30,
    'target.jumps': [{ step: 20, distance: 10 }],
  });
  expect(steps[19].error).toBeGreaterThan(5);
  expect(steps[29].error).toBeLessThan(1);
  expect(warnings).toContain('the track was lost, and goes on from a place that fits the readings better');
});

test.each(['metropolis', 'tree'])('in a long corridor, every sensor joins a search (%s)', async (method) => {
  const rows = Array.from({ length: 24 }, (_, k) => `c${k},${10 * (k >> 1)},${10 * (k & 1)}\n`);
  const { steps } = await track({
    ...VELOCITY,
    'network.sensors': join(scratch({ 's.csv': `sensor,x,y\n${rows.join('')}` }), 's.csv'),
    'network.range': 15,
    'consensus.method': method,
    steps: 35,
    'target.jumps': [{ step: 20, distance: 10 }],
  });
  const searchers = steps.map(({ reports }) => reports.filter((report) => realsOf([report], 'search') > 0).length);
  expect(new Set(searchers)).toEqual(new Set([0, 24]));
});

test('a sensor that is stuck does not keep the network searching', async () => {
  const stuck = (snapshot) => ({
    ...snapshot,
    observations: snapshot.observations.with(24, { ...snapshot.observations[24], readings: [[2]] }),
  });
  const { steps, lost } = await track({ ...VELOCITY, steps: 100, 'measurement.outliers': 0.02 }, stuck);
  expect(steps.filter(({ reports }) => realsOf(reports, 'search') > 0).length).toBeLessThan(6);
  expect(lost).toBe(false);
});

test('its rounds grow with the field, so a larger one needs no retuning', async () => {
  expect((await track({ ...LEAN, 'network.grid': 8, steps: 60 })).armse).toBeLessThan(0.3);
});

test('with only a likelihood to go by, it searches after a jump, and not before', async () => {
  const module = `const distance = ([x, y], { position: [u, v] }) => Math.hypot(x - u, y - v);
    export const sample = (at, sensor, random) => distance(at, sensor) + 0.2 * random.normal();
    export const logLikelihood = ([z], at, sensor) => Math.log(1e-4 + Math.exp(-12.5 * (z - distance(at, sensor)) ** 2));`;
  const { steps } = await track({
    ...VELOCITY,
    'measurement.model': join(scratch({ 'm.mjs': module }), 'm.mjs'),
    'network.grid': 3,
    steps: 24,
    'target.jumps': [{ step: 20, distance: 8 }],
  });
  const searches = steps.filter(({ reports }) => realsOf(reports, 'search') > 0).map(({ step }) => step);
  expect([20, 21, 22]).toContain(searches[0]);
});
