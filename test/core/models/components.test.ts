// A state with named components, which readings may depend on.
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { json, ROOT, read, scratch, sets } from '../../support/cli.js';
import { track, worldOf } from '../../support/memory.js';
import { SLOW } from '../../support/tiers.js';

const TURN = join(ROOT, 'examples/own-motion/turn.js');
const own = scratch({
  'circle.mjs': `export const createTarget = () => (step) => [10 + 6 * Math.cos(0.1 * step), 10 + 6 * Math.sin(0.1 * step)];`,
  // The velocity is not first, and the charge is no part of the motion.
  'battery.mjs': `export const names = ['charge', 'vy', 'vx'];
    export const restSigmas = [1, 0.5, 0.5];
    export const sample = ([x, y, charge, vy, vx], seconds, random) =>
      [x + vx, y + vy, charge + 0.01 * random.normal(), vy + 0.08 * random.normal(), vx + 0.08 * random.normal()];`,
  'charged.mjs': `export const createTarget = () => (step) => [6 + 0.2 * step, 12 - 0.1 * step, 1.5, -0.1, 0.2];`,
  'likelihood.mjs': `export const uses = ['charge'];
    export const mean = (target, { position }, { state }) => state.charge + Math.hypot(target[0] - position[0], target[1] - position[1]);
    export const sample = (target, sensor, random, moment) => mean(target, sensor, moment) + 0.2 * random.normal();
    export const logLikelihood = ([value], target, sensor, moment) => -((value - mean(target, sensor, moment)) ** 2) / 0.08;`,
  'additive.mjs': `export * from './likelihood.mjs';
    export { mean as expected } from './likelihood.mjs';
    export const covariance = () => [[0.04]];`,
  'short.mjs': `export const names = ['vx', 'vy']; export const restSigmas = [1]; export const sample = (state) => state;`,
  'clash.mjs': `export const names = ['time']; export const restSigmas = [1]; export const sample = (state) => state;`,
});
const path = (name) => join(own, `${name}.mjs`);
const SMALL = { 'network.grid': 3, steps: 30, 'filter.name': 'lean' };
const TURNING = {
  ...SMALL,
  steps: 50,
  'measurement.model': 'bearing',
  'measurement.sigma': 0.01,
  'target.model': path('circle'),
  'motion.model': TURN,
  'motion.sigma': 0.02,
  'motion.parameters': { turnSigma: 0.003 },
};
const CHARGED = {
  ...SMALL,
  'motion.model': path('battery'),
  'target.model': path('charged'),
  'prior.means': [[6, 12]],
  'prior.sigma': 0.5,
};
const lastState = ({ steps }) => steps.at(-1).reports[0].state.mean;

test('bearings of a coordinated turn give its rate, in a column and with a score', async () => {
  const summary = await json(['run', '--in-process', ...sets(TURNING)]);
  const last = parse(read(summary.folder, 'estimates.csv'), { columns: true }).at(-1);
  expect(Math.abs(last.turnRate - 0.1)).toBeLessThan(0.02);
  expect(Math.hypot(last.vx, last.vy)).toBeCloseTo(0.6, 1);
  expect(Object.keys(summary.componentErrors)).toEqual(['vx', 'vy', 'turnRate']);
  expect(summary.componentErrors.turnRate).toBeLessThan(0.08);
  expect(summary.armseSmoothed).toBeNull();
});

test('the components start from the entries after the position in prior.means', async () => {
  const start = { ...TURNING, steps: 1, 'prior.means': [[16, 10, 0, 0.6, 0.7]], 'prior.sigma': 0.1 };
  expect(lastState(await track(start))[4]).toBeCloseTo(0.7, 1);
  expect(lastState(await track({ ...start, learn: true }))[4]).toBeCloseTo(0.7, 1);
});

test.each([
  ['lean', 'additive'],
  ['lean', 'likelihood'],
  ['lc-dpf', 'likelihood'],
])('%s finds a component that only the %s model uses', async (filter, model) => {
  const result = await track({ ...CHARGED, steps: 12, 'filter.name': filter, 'measurement.model': path(model) });
  expect(lastState(result)[2]).toBeCloseTo(1.5, 1);
  expect(result.armse).toBeLessThan(0.25);
});

test('range rates find the velocity by its names', async () => {
  const result = await track({ ...CHARGED, steps: 3, 'measurement.model': 'range-rate', 'measurement.sigma': 0.01 });
  expect(lastState(result).slice(3)).toEqual([expect.closeTo(-0.1, 1), expect.closeTo(0.2, 1)]);
});

test('sockets, memory and a study agree on the components', SLOW, async () => {
  const settings = sets({ ...CHARGED, steps: 5, 'measurement.model': path('additive') });
  const [sockets, memory] = [await json(['run', ...settings]), await json(['run', '--in-process', ...settings])];
  expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
  const { results } = await json(['study', '--runs', '1', ...settings]);
  expect(results[0].componentErrors.charge).toBeCloseTo(memory.componentErrors.charge, 9);
});

test.each([
  [{ 'measurement.model': path('additive') }, 'has no charge, which the measurement model uses'],
  [
    { ...CHARGED, 'measurement.model': path('additive'), 'filter.name': 'dpf-2' },
    'cannot take readings that depend on charge',
  ],
  [{ ...CHARGED, 'prior.means': [[1, 2, 3, 4, 5, 6]] }, 'prior.means.0 has 6 numbers'],
  [{ 'motion.model': path('short') }, 'it has 2 names, so restSigmas'],
  [{ 'motion.model': path('clash') }, 'a column of estimates.csv already'],
])('a state that does not fit is refused: %#', async (settings, message) => {
  await expect(worldOf(settings)).rejects.toThrow(message);
});

test('a simulated target must have what the readings use', async () => {
  const settings = { ...CHARGED, 'target.model': 'turns', 'measurement.model': path('additive') };
  await expect(track(settings)).rejects.toThrow('the simulated target has no charge');
});
