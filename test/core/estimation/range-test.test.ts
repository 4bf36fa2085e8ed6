import { expect, test } from 'vitest';
import { examine, realsOf } from '../../support/memory.js';
import { MISHAPS, room, scene } from '../../support/rooms.js';

test.each([
  ['metres', 2, 1],
  ['centimetres', 4, 100],
])('no step is trusted where ranges in %s are given as amplitudes', async (_, seed, perMetre) => {
  const recording = room(seed, 'range', { count: 8, steps: 60 });
  for (const row of recording.rows) row.value *= perMetre;
  MISHAPS.model(recording);
  const { steps, findings } = await examine(recording);
  expect(steps.filter(({ trusted }) => trusted)).toEqual([]);
  expect(findings[0].message).toContain('set measurement.model to range');
});

test('true amplitudes pass the test, and with a set exponent it costs nothing', async () => {
  const recording = room(1, 'amplitude', { steps: 40 });
  const [free, held] = [await examine(recording), await examine(recording, { 'measurement.exponent': 2 })];
  const spent = ({ steps }) =>
    realsOf(
      steps.flatMap(({ reports }) => reports),
      'ranges',
    );
  expect(free.steps.map(({ reports }) => reports[0].doubt)).not.toContain('ranges');
  expect([spent(free) > 0, spent(held)]).toEqual([true, 0]);
});

test('equal amplitudes in a square put the target at its centre', async () => {
  const places = [
    [0, 0],
    [8, 0],
    [8, 8],
    [0, 8],
  ];
  const recording = scene({ model: 'amplitude', places, path: () => [4, 4], steps: 10, reading: () => 9 });
  expect((await examine(recording)).armse).toBeLessThan(0.5);
});
