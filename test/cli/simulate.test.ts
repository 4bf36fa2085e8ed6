import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, lcdpf, ROOT, read, refused, scratch, sets } from '../support/cli.js';
import { testFirstOf } from '../support/tiers.js';

const example = (name) => join(ROOT, 'examples', name);

testFirstOf([
  ['the paper’s world', []],
  ['lean, learning the motion', sets({ 'filter.name': 'lean', 'motion.model': 'auto', 'target.model': 'turns' })],
  ['clutter', sets({ 'measurement.model': 'range', 'measurement.detection': 0.8, 'measurement.clutter': 0.2 })],
  ['time differences', sets({ 'measurement.model': 'tdoa', 'filter.name': 'lean', 'network.random': 9 })],
  ['arrivals', sets({ 'measurement.model': 'toa', 'filter.name': 'lean', 'network.grid': 3 })],
  ['space', [example('three-dimensions.yaml')]],
  ['sources', [example('sources.yaml')]],
  ['a model of one’s own', [example('heavy-tails/scenario.yaml')]],
  ['moving sensors', [example('moving-sensors/scenario.yaml')]],
])('a recording of %s gives the run’s own error', async (_, world) => {
  const [cwd, args] = [scratch(), [...world, '--steps', '20', '--seed', '3']];
  expect(await lcdpf(['simulate', ...args, '--out', 'world'], cwd)).toMatchObject({ status: 0, stderr: '' });
  const [simulated, recorded] = await Promise.all(
    [args, ['world/scenario.yaml']].map((given) => json(['run', '--in-process', ...given], cwd)),
  );
  expect(recorded.armse / simulated.armse).toBeCloseTo(1, 2);
  expect([recorded.steps, recorded.traffic.realsPerStep]).toEqual([20, simulated.traffic.realsPerStep]);
});

test('it overwrites nothing, and a start after the first reading is refused', async () => {
  const cwd = scratch();
  await lcdpf(['simulate', '--steps', '2', '--out', 'world'], cwd);
  const truth = read(cwd, 'world/truth.csv');
  expect(truth).toMatch(/^time,x,y\n1,[^\n]+\n2,[^\n]+\n$/);
  expect(await refused(['simulate', '--out', 'world'], cwd)).toContain('never overwrites');
  expect(read(cwd, 'world/truth.csv')).toBe(truth);
  expect(await refused(['run', 'world/scenario.yaml', '--set', 'recording.start=1.5'], cwd)).toContain(
    'recording.start is 1.5',
  );
});
