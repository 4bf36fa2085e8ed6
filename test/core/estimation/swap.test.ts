import { expect, test } from 'vitest';
import { dot } from '../../../src/core/math/matrix.js';
import { multilaterate } from '../../../src/core/math/multilateration.js';
import { examine, realsOf } from '../../support/memory.js';
import { ring, scene, stroll } from '../../support/rooms.js';
import { SLOW } from '../../support/tiers.js';

const ALONG_A_WALL = [
  [1, 0],
  [5.6, 1],
  [0.4, 0.8],
  [9.2, 0.3],
  [5.7, -0.2],
];

function withSwap(places) {
  const recording = scene({ places, path: stroll(), steps: 150 });
  const [a, b] = [recording.sensors[0], recording.sensors[3]];
  [a.id, b.id] = [b.id, a.id];
  return recording;
}

async function expectNamed(settings) {
  const result = await examine(withSwap(ALONG_A_WALL), settings);
  expect([result.trusted, result.misleading]).toEqual([false, 0]);
  expect(result.findings).toMatchObject([{ kind: 'sensor', message: expect.stringContaining("each other's") }]);
  expect(result.findings[0].sensors.toSorted()).toEqual(['a0', 'a3']);
}

test('two of five sensors that cover for each other are named, and their track is not trusted', () => expectNamed({}));

test('so they are where sums come from averaging', SLOW, () => expectNamed({ 'filter.name': 'lc-dpf' }));

test('where sums come from averaging, an early doubt is soon tried again', async () => {
  const room = scene({ places: ring(5), path: stroll(), steps: 100 });
  const { steps } = await examine(room, { 'consensus.method': 'metropolis' });
  const trials = steps.flatMap(({ reports }, n) => (realsOf(reports, 'swap') > 0 ? n + 1 : []));
  expect(trials).toEqual([1, 2, 4, 8, 32, 64, 96]);
});

test('among sound sensors every swap is soon ruled out, and nothing more is sent for it', async () => {
  const { steps, trusted } = await examine(scene({ places: ring(5), path: stroll(), steps: 140 }));
  const sentIn = (some) => some.reduce((sum, { reports }) => sum + realsOf(reports, 'swap'), 0);
  expect(sentIn(steps.slice(0, 8))).toBeGreaterThan(0);
  expect([trusted, sentIn(steps.slice(70))]).toEqual([true, 0]);
});

test('errors that repeat while the target rests do not add up to a swap', async () => {
  const places = [
    [0, 0],
    [0, 6.3],
    [8, 6.6],
    [14.6, -0.5],
    [-13.2, 4.7],
    [8.8, -2.7],
  ];
  const reading = ({ k, value }) => value + [0, 0, -1, 0, 0, 1][k];
  const { steps } = await examine(scene({ places, path: () => [-8, 2], sigma: 0.5, steps: 200, reading }));
  expect(steps.filter(({ reports }) => reports[0].doubt === 'swap')).toHaveLength(0);
});

test.each([
  ['among the sensors', [0.5, -0.3]],
  ['far outside them', [-40, 25]],
])('exact squared ranges give a target %s', (_, target) => {
  const places = [
    [-3, 0.2],
    [-1, -0.4],
    [1, 0.5],
    [3, -0.3],
  ];
  const ys = places.map((p) => (p[0] - target[0]) ** 2 + (p[1] - target[1]) ** 2 - dot(p, p));
  const mean = (of) => places.reduce((sum, p, k) => sum + of(p) * ys[k], 0) / places.length;
  const found = multilaterate(
    [0, 1].map((i) => [0, 1].map((j) => places.reduce((sum, p) => sum + p[i] * p[j], 0) / places.length)),
    [mean((p) => p[0]), mean((p) => p[1])],
    mean(() => 1),
  );
  expect(found).toEqual(target.map((metres) => expect.closeTo(metres, 6)));
});
