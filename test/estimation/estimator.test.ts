import { expect, test } from 'vitest';
import { examine, realsOf } from '../support/memory.js';
import { ring, scene, stroll } from '../support/rooms.js';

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
