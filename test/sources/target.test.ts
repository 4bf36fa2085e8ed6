import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isInside } from '../../src/core/math/polygon.js';
import { boundOf } from '../support/bound.js';
import { scratch } from '../support/cli.js';
import { worldOf } from '../support/memory.js';

async function trackOf(settings) {
  const world = await worldOf({
    steps: 2000,
    'network.grid': 3,
    'network.spacing': 20,
    'network.range': 30,
    ...settings,
  });
  const places = [...world.snapshots()].map(({ truth }) => truth.map((value, i) => value + world.layout.origin[i]));
  const moves = places.slice(1).map(([x, y], n) => [x - places[n][0], y - places[n][1]]);
  return { world, places, moves, speeds: moves.map((move) => Math.hypot(...move)) };
}

test('a target that turns goes at 0.5 m/s, and holds a rate within 0.3 rad/s for about ten steps', async () => {
  const { places, moves, speeds } = await trackOf({ 'target.model': 'turns' });
  const turns = moves
    .slice(1)
    .map(([x, y], n) => Math.asin((moves[n][0] * y - moves[n][1] * x) / speeds[n] / speeds[n + 1]));
  const isFree = (n) => places.slice(n, n + 5).every((place) => place.every((value) => value > 2 && value < 38));
  const free = [...turns.keys()].slice(0, -3).filter(isFree);
  expect(Math.max(...free.map((n) => Math.abs(speeds[n] - 0.5)))).toBeLessThan(0.002);
  expect(Math.max(...free.map((n) => Math.abs(turns[n])))).toBeCloseTo(0.3, 1);
  // A new rate shows in two changes of the chords' turn.
  const changes = free.filter((n) => Math.abs(turns[n + 1] - turns[n]) > 1e-6).length / free.length;
  expect(changes).toBeCloseTo(0.19, 1);
  expect([Math.min(...places.flat()), Math.max(...places.flat())]).toEqual([2, 38]);
});

test('a target with waypoints walks and rests', async () => {
  const { speeds } = await trackOf({ 'target.model': 'waypoints', 'target.speed': 1.2 });
  const share = (speed) => speeds.filter((each) => Math.abs(each - speed) < 1e-9).length / speeds.length;
  expect([share(0) > 0.25, share(1.2) > 0.45, Math.max(...speeds) < 1.21]).toEqual([true, true, true]);
});

test.each(['constant-velocity', 'turns', 'waypoints'])(
  '%s stays in an area, and the prior knows its start',
  async (model) => {
    const area = [
      [15, 12],
      [36, 12],
      [36, 20],
      [24, 20],
      [24, 35],
      [15, 35],
    ];
    const { world, places } = await trackOf({ 'target.model': model, area });
    expect(places.filter(([x, y]) => !isInside(area, x, y))).toEqual([]);
    expect(Math.max(...places.map(([x, y]) => Math.hypot(x - places[0][0], y - places[0][1])))).toBeGreaterThan(8);
    const [x, y] = world.briefings[0].shared.prior.mean;
    expect(Math.hypot(x + 20 - places[0][0], y + 20 - places[0][1])).toBeLessThan(2.5);
    expect(boundOf(world)).toMatchObject({ bound: null, notice: expect.stringContaining('no bound, since') });
  },
);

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

test('a module moves the target in the user’s coordinates, and its faults are named', async () => {
  const folder = scratch({
    'line.mjs': 'export const createTarget = ({ low, parameters }) => (step) => [low[0] + step * parameters.pace, 7];',
    'bad.mjs': 'export const createTarget = () => () => [1];',
  });
  const { places, world } = await trackOf({
    'target.model': join(folder, 'line.mjs'),
    'target.parameters.pace': 2,
    steps: 2,
  });
  expect([places, world.scenario.prior.covers]).toEqual([
    [
      [4, 7],
      [6, 7],
    ],
    'field',
  ]);
  await expect(worldOf({ 'target.model': join(folder, 'bad.mjs') })).rejects.toThrow(/bad.mjs: .* expected 2 finite/);
});

test('random sensors fill the square, and are drawn afresh for each seed', async () => {
  const [first, second] = await Promise.all([1, 2].map((seed) => worldOf({ 'network.random': 400, seed })));
  const xs = first.layout.sensors.map(({ position }) => position[0]);
  expect([xs.length, xs.every((x) => Math.abs(x) <= 20)]).toEqual([400, true]);
  expect(xs.filter((x) => Math.abs(x) > 10).length / 400).toBeCloseTo(0.5, 1);
  expect(second.layout.sensors[0].position).not.toEqual(first.layout.sensors[0].position);
});
