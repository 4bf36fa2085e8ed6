import { expect, test } from 'vitest';
import { examine } from '../../support/memory.js';
import { room } from '../../support/rooms.js';

test.each([1, 2])(
  'bootstrap keeps both sides of two sensors, and a third decides within three steps (room %d)',
  async (seed) => {
    const hall = room(seed, 'range', { steps: 100, step: 0.2, sigma: 0.1, keys: {}, speed: 0.3 });
    const sensors = [
      [0, 0],
      [hall.width, 0],
      [hall.width / 2, -hall.depth / 4],
    ].map(([x, y], k) => ({ id: `a${k}`, x, y: y + hall.depth / 10 }));
    const rows = hall.truth.slice(0, -1).flatMap(([start], n) =>
      sensors.slice(0, n < 50 ? 2 : 3).map((sensor) => {
        const time = start + (n === 0 ? 0 : hall.step / 2);
        return { time, sensor: sensor.id, value: hall.exact(sensor, time) + 0.1 * hall.random.normal() };
      }),
    );
    const middle = [hall.width / 2, hall.depth / 10];
    const prior = { 'prior.mean': middle, 'prior.sigma': hall.width / 2 };
    const { steps, world } = await examine(
      { ...hall, sensors, rows },
      { 'filter.name': 'bootstrap', 'network.range': 99, ...prior },
    );
    const { mean, covariance } = steps[49].reports.find((report) => report.position).position;
    const [truth, estimate] = [steps[49].truth, mean].map(([, y]) => y + world.layout.origin[1] - middle[1]);
    // Each side has at least a tenth of the weight.
    expect([Math.abs(estimate) < 0.8 * truth, Math.sqrt(covariance[1][1]) > 0.6 * truth]).toEqual([true, true]);
    expect(Math.max(...steps.slice(52).map(({ error }) => error))).toBeLessThan(0.35);
  },
);
