import { expect, test } from 'vitest';
import { examine } from '../../support/memory.js';
import { room } from '../../support/rooms.js';

test('ellipses hold the truth where readings are means over 15 s, if the scenario says so', async () => {
  const flat = room(4, 'rssi', { step: 5, steps: 120, speed: 0.2, sigma: 1, count: 6 });
  const rows = flat.rows.map((row) => {
    const sensor = flat.sensors.find(({ id }) => id === row.sensor);
    const past = Array.from({ length: 15 }, (_, n) => flat.exact(sensor, row.time - n - 0.5));
    return { ...row, value: past.reduce((a, b) => a + b) / 15 + flat.random.normal() };
  });
  const [told, untold] = await Promise.all(
    [15, 0].map((seconds) =>
      examine(
        { ...flat, rows },
        {
          'recording.averaging': seconds,
          learn: false,
          measurement: { model: 'rssi', sigma: 1, ...flat.keys },
          'motion.model': 'auto',
        },
      ),
    ),
  );
  expect([told.armse, told.coverage > 0.9, untold.coverage < 0.75]).toEqual([untold.armse, true, true]);
});
