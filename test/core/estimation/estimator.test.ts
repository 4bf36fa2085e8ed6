import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../support/cli.js';
import { examine, realsOf, track } from '../../support/memory.js';
import { filesOf, ring, scene, stroll } from '../../support/rooms.js';

const HELD = { learn: false, 'measurement.sigma': 0.05 };
const walk = (more = {}) => scene({ places: ring(8), path: stroll(), steps: 100, ...more });
const stepsWith = ({ steps }, phase) =>
  steps.filter(({ reports }) => realsOf(reports, phase) > 0).map(({ step }) => step);

test('the sensors calibrate at doubling ages of a new track, and then once in each window', async () => {
  expect(stepsWith(await examine(walk()), 'learning')).toEqual([1, 2, 4, 8, 16, 32, 48, 64, 80, 96]);
});

test('where nothing is learned, a track is coasting once the readings stop', async () => {
  const { steps } = await examine(walk({ reading: ({ n, value }) => (n < 40 || n > 70 ? value : undefined) }), HELD);
  expect([35, 65, 95].map((n) => steps[n].reports[0].doubt)).toEqual([undefined, 'coasting', undefined]);
});

test.each([
  [1, true],
  [4, false],
])('where nothing is learned, %i of 8 sensors far off leave trusted %s', async (faulty, trusted) => {
  const reading = ({ k, n, value }) => value + (k < faulty && n > 20 ? 3 * (k + 1) : 0);
  const settings = { ...HELD, 'measurement.outliers': 0.1, 'filter.name': 'flooding' };
  const { steps } = await examine(walk({ steps: 50, reading }), settings);
  expect(steps[45].trusted).toBe(trusted);
});

test('lean keeps no sensor quiet that adds its share, however small each share has become', async () => {
  const still = { ...HELD, 'motion.model': 'random-walk', 'motion.sigma': 1e-6 };
  const { steps } = await examine(walk({ path: () => [5, 4] }), still);
  // Each reading adds one unit of information along its own direction.
  const { covariance } = steps[99].reports[0].state;
  const information = (1 / covariance[0][0] + 1 / covariance[1][1]) * 0.05 ** 2;
  expect(information / (8 * 100)).toBeCloseTo(1, 1);
});

test('after a silence, the first readings from a new place give that place', async () => {
  const path = (time) => (time < 10 ? [2, 2] : [8, 6]);
  const reading = ({ n, value }) => (n < 60 || n >= 170 ? value : undefined);
  const { steps } = await examine(walk({ path, reading, steps: 180 }));
  expect(steps[170].error).toBeLessThan(0.3);
});

test('under anchors that hang at nearly one height, the target is expected between them and the floor', async () => {
  const heights = [2.44, 2.1, 2.5, 2.2];
  const reading = ({ k, clean, random }) => Math.hypot(clean, heights[k] - 0.9) + 0.05 * random.normal();
  const files = filesOf(walk({ places: ring(4), reading, steps: 200 }));
  const [header, ...rows] = files['sensors.csv'].trim().split('\n');
  files['sensors.csv'] = [`${header},z`, ...rows.map((row, k) => `${row},${heights[k]}`)].join('\n');
  const { steps, world } = await track(
    { dimensions: 3, 'recording.truth': null },
    undefined,
    join(scratch(files), 'scenario.yaml'),
  );
  for (const { position } of steps.slice(50).map(({ reports }) => reports[0])) {
    const miss = Math.abs(position.mean[2] + world.layout.origin[2] - 0.9);
    expect(miss).toBeLessThan(Math.max(0.5, 3 * Math.sqrt(position.covariance[2][2])));
  }
});
