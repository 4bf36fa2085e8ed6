import { expect, test } from 'vitest';
import { isInside } from '../../src/math/polygon.js';
import { boundOf } from '../../src/study/bound.js';
import { worldOf } from '../support/memory.js';

async function trackOf(settings) {
  const world = await worldOf({
    steps: 2000,
    'network.grid': 3,
    'network.spacing': 20,
    'network.range': 30,
    ...settings,
  });
  const places = [...world.moments()].map(({ truth }) => truth.map((value, i) => value + world.layout.origin[i]));
  const moves = places.slice(1).map(([x, y], n) => [x - places[n][0], y - places[n][1]]);
  return { world, places, moves, speeds: moves.map((move) => Math.hypot(...move)) };
}

test('the target stays in an area, and the prior knows its start', async () => {
  const area = [
    [15, 12],
    [36, 12],
    [36, 20],
    [24, 20],
    [24, 35],
    [15, 35],
  ];
  const { world, places } = await trackOf({ area });
  expect(places.filter(([x, y]) => !isInside(area, x, y))).toEqual([]);
  expect(Math.max(...places.map(([x, y]) => Math.hypot(x - places[0][0], y - places[0][1])))).toBeGreaterThan(8);
  const [x, y] = world.briefings[0].shared.prior.mean;
  expect(Math.hypot(x + 20 - places[0][0], y + 20 - places[0][1])).toBeLessThan(2.5);
  expect(boundOf(world)).toMatchObject({ bound: null, notice: expect.stringContaining('no bound, since') });
});

test('an area away from the sensors is refused', async () => {
  await expect(
    worldOf({
      area: [
        [100, 0],
        [110, 0],
        [110, 5],
      ],
    }),
  ).rejects.toThrow(/area leaves .* no room/);
});
