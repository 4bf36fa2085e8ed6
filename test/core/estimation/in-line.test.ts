// Layouts in which a bias of the ranges can stand in for the target's distance.
import { expect, test } from 'vitest';
import { examine } from '../../support/memory.js';
import { ring, scene } from '../../support/rooms.js';

const SEEDS = [2, 3, 11, 12];
const misleadingIn = async (room) => {
  const results = await Promise.all(SEEDS.map((seed) => examine(scene({ steps: 100, seed, ...room }))));
  return Math.max(...results.map(({ misleading }) => misleading));
};

test.each([
  [
    'precise',
    0.01,
    [
      [4.4, 0],
      [1.4, 0.4],
      [0, 0],
    ],
    (time) => [3.2 - 0.1 * time, 1.4 + 0.15 * time],
  ],
  [
    'usual',
    0.03,
    [
      [0, 0.3],
      [7.2, 0],
      [5.8, 0.4],
    ],
    (time) => [4.9 - 0.2 * time, 1.6 + 0.2 * time],
  ],
  [
    'rough',
    0.1,
    [
      [0, 0],
      [6.2, 0.3],
      [4, 0.4],
    ],
    (time) => [5 - 0.1 * time, 1.5 + 0.1 * time],
  ],
])(
  'a target that starts beside three sensors in a line is not trusted elsewhere, with %s ranges',
  async (_, sigma, places, path) => {
    expect(await misleadingIn({ places, path, sigma })).toBe(0);
  },
);

test('a bias that the first reading suggests does not hold a target near a tight cluster', async () => {
  const places = ring(6).map(([x, y]) => [(x - 5) / 15, (y - 4) / 15]);
  expect(await misleadingIn({ places, path: (time) => [1.2 + 0.15 * time, -0.4] })).toBeLessThan(0.05);
});

/** Sensors on the two walls of a corridor in turn, along 20 m. */
const zigzag = (count: number, width: number) =>
  Array.from({ length: count }, (_, k) => [(20 * k) / (count - 1), (k % 2) * width]);

test('a side that the sensors’ own offsets could decide is not trusted, unless an area settles it', async () => {
  // These offsets make the mirror image fit better than the truth.
  const reading = ({ k, value }) => value + (k % 2 ? 0.1 : -0.1);
  const recording = scene({ places: zigzag(4, 0.3), path: (time) => [6 + time, 3], steps: 80, reading });
  expect(await examine(recording)).toMatchObject({ misleading: 0, trusted: false, findings: [{ kind: 'mirror' }] });
  const settled = await examine(recording, {
    area: [
      [0, 0.5],
      [20, 0.5],
      [20, 6],
      [0, 6],
    ],
  });
  expect(settled).toMatchObject({ misleading: 0, trusted: true });
});

test('many sensors along a corridor add their calibration up', async () => {
  const path = (time) => [10 + 7 * Math.sin(time / 8), 1.5 + 0.7 * Math.sin(time / 3)];
  const reading = ({ k, value }) => value + 0.2 + 0.1 * Math.sin(2.4 * k);
  const { learned } = await examine(scene({ places: zigzag(8, 3), path, step: 0.2, steps: 200, reading }));
  const errors = learned.map(({ bias }, k) => bias - reading({ k, value: 0 }));
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.04);
});
