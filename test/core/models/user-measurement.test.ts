import { join } from 'node:path';
import { expect, test } from 'vitest';
import { boundAlongTrack } from '../../support/bound.js';
import { scratch } from '../../support/cli.js';
import { track, worldOf } from '../../support/memory.js';
import { testFirstOf } from '../../support/tiers.js';

const BASE = { 'network.grid': 3, steps: 25, 'filter.name': 'lean', 'motion.model': 'constant-velocity' };

/** A module with a noise of 0.1 round `mean`, which may use `target`, `sensor`, `moment` and the distance `d`. */
function moduleOf(mean, { isAdditive = true, more = '', silent = 'false' } = {}) {
  const text = `
    const meanOf = (target, sensor, moment) => {
      const d = Math.hypot(target[0] - sensor.position[0], target[1] - sensor.position[1]);
      return ${mean};
    };
    export const logLikelihood = ([value], ...rest) => -50 * (value - meanOf(...rest)) ** 2;
    export const sample = (target, sensor, random, moment) => (${silent} ? null : meanOf(target, sensor, moment) + 0.1 * random.normal());
    ${isAdditive ? 'export const expected = meanOf; export const covariance = () => [[0.01]];' : ''}
    ${more}`;
  return { ...BASE, 'measurement.model': join(scratch({ 'model.mjs': text }), 'model.mjs') };
}
const FILTERS = ['lean', 'lc-dpf', 'flooding'];
const CASES = FILTERS.flatMap((name) => [true, false].map((isAdditive) => [name, isAdditive]));

test.each(CASES)('%s gives a module the time (with expected: %s)', async (name, isAdditive) => {
  const drifting = moduleOf('d + 3 * Math.sin(moment.time + sensor.position[0])', { isAdditive });
  expect((await track({ ...drifting, 'filter.name': name })).armse).toBeLessThan(0.15);
});

testFirstOf(CASES)(
  '%s gives a module the velocity, and learns from it (with expected: %s)',
  async (name, isAdditive) => {
    // The velocity leads each sensor's range in its own way, so that it shows apart from the position.
    const mean = 'd + 10 * moment.velocity[Number(sensor.id.slice(1)) % 2]';
    const leading = moduleOf(mean, { isAdditive, more: 'export const usesVelocity = true;' });
    const { armse, steps, world } = await track({ ...leading, steps: 12, 'filter.name': name });
    const { velocity } = [...world.snapshots()].at(-1);
    const [, , vx, vy] = steps.at(-1).reports[0].state.mean;
    expect(armse).toBeLessThan(0.25);
    expect(Math.hypot(vx - velocity[0], vy - velocity[1])).toBeLessThan(0.03);
  },
);

test('a module that uses the velocity needs a motion with one', async () => {
  const leading = moduleOf('d', { more: 'export const usesVelocity = true;' });
  await expect(worldOf({ ...leading, 'motion.model': 'random-walk' })).rejects.toThrow(/has no velocity/);
});

test.each(FILTERS)('with %s, a module may give no reading, which the bound allows for', async (name) => {
  const near = moduleOf('d', { silent: 'meanOf(target, sensor, moment) > 12' });
  const { armse, world } = await track({ ...near, 'filter.name': name });
  const counts = [...world.snapshots()][0].observations.map(({ readings }) => readings.length);
  expect([new Set(counts), world.briefings[8].self.readingSize]).toEqual([new Set([0, 1]), 1]);
  expect(armse).toBeLessThan(0.2);
  expect(boundAlongTrack(world)).toBeGreaterThan(1.3 * boundAlongTrack(await worldOf(moduleOf('d'))));
});
