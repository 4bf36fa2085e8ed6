// `track` does the sensors' common arithmetic once, which must not change its answer.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { answerOf, doubtOf } from '../../src/results/score/smoother.js';
import { byTarget } from '../../src/results/score/targets.js';
import { canMerge, merged } from '../../src/runtime/memory/merged.js';
import { inMemory } from '../../src/runtime/memory/network.js';
import { ROOT, scratch } from '../support/cli.js';
import { worldOf } from '../support/memory.js';
import { MISHAPS, room, saved } from '../support/rooms.js';
import { testFirstOf } from '../support/tiers.js';

const example = (name) => join(ROOT, 'examples', name, 'scenario.yaml');
const swapped = () => {
  const recording = room(3, 'range', { count: 6 });
  MISHAPS.swapped(recording);
  return saved(recording, scratch());
};
const SOURCES = {
  tags: () => example('tags'),
  swapped,
  rssi: () => saved(room(2, 'rssi'), scratch()),
  ...Object.fromEntries(
    ['tdoa', 'toa', 'odometry', 'bearings', 'paced-out'].map((name) => [name, () => example(name)]),
  ),
};

/** Every target's mean and flag in every step. */
function answers(world, driverFor, from = 0, to = 80) {
  const driver = driverFor(world);
  driver.step(world.setUp);
  return [...world.snapshots()].slice(from, to).flatMap((snapshot, n) => {
    const { reports } = driver.step({ ...snapshot, step: n + 1 });
    return byTarget(world, snapshot, reports).map(({ target, reports: own }) => [
      target,
      doubtOf(own),
      answerOf(own)?.state.mean,
    ]);
  });
}

const closeTo = (rows) =>
  rows.map(([target, doubt, mean]) => [target, doubt, mean?.map((value) => expect.closeTo(value, 5))]);

testFirstOf(Object.keys(SOURCES))('the positions and their trust are those of the network: %s', async (name) => {
  const world = await worldOf({ 'filter.name': 'lean' }, SOURCES[name]());
  expect(canMerge(world)).toBe(true);
  expect(answers(world, merged)).toEqual(closeTo(answers(world, inMemory)));
});

test('what either has learned, the other goes on from', async () => {
  const world = await worldOf({}, saved(room(4, 'range', { count: 7 }), scratch()));
  const resumed = (first, second) => {
    const keepers = world.ids.map(() => ({ recall: () => undefined }));
    answers({ ...world, keepers }, first, 0, 40);
    const memories = keepers.map(({ recall }) => recall());
    return answers({ ...world, keepers: memories.map((memory) => ({ recall: () => memory })) }, second, 40, 60);
  };
  const expected = closeTo(resumed(inMemory, inMemory));
  expect(resumed(merged, inMemory)).toEqual(expected);
  expect(resumed(inMemory, merged)).toEqual(expected);
  expect(answers(world, merged, 40, 60)).not.toEqual(expected);
});

test.each([
  { 'faults.loss': 0.1 },
  { 'consensus.method': 'metropolis' },
  { 'wire.precision': 'float32' },
  { 'filter.name': 'lc-dpf' },
  { learn: false },
])('with %j the sensors may differ, and each does its own', async (settings) => {
  expect(canMerge(await worldOf({ 'filter.name': 'lean', ...settings }, example('recording')))).toBe(false);
});
