import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { json, read, scratch } from '../../support/cli.js';
import { examine, worldOf } from '../../support/memory.js';
import { ring, saved, scene, stroll } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

/** Sensors that were paced out, so that they are off by some 0.4 m, but neither shifted nor turned as a whole. */
function pacedOut(count) {
  const places = ring(count);
  const room = scene({ places, path: stroll(2), steps: 800 });
  for (const [k, sensor] of room.sensors.entries()) {
    const angle = (2 * Math.PI * k) / count;
    sensor.x += 0.4 * Math.cos(3 * angle);
    sensor.y += 0.4 * Math.sin(3 * angle);
  }
  const missOf = (at) => places.reduce((sum, [x, y], k) => sum + Math.hypot(at(k)[0] - x, at(k)[1] - y), 0) / count;
  return { room, missOf };
}

testFirstOf([7, 11])('%i sensors that were paced out learn where they are', async (count) => {
  const { room, missOf } = pacedOut(count);
  const [surveyed, stated] = await Promise.all(
    [0.4, 0].map((sigma) => examine(room, { 'network.surveySigma': sigma }, 0.6)),
  );
  // Reports are in the order of the ids.
  const learned = (k) => surveyed.learned[surveyed.world.ids.indexOf(`a${k}`)];
  expect(missOf((k) => [room.sensors[k].x + learned(k).dx, room.sensors[k].y + learned(k).dy])).toBeLessThan(0.15);
  expect(surveyed.armse).toBeLessThan(0.1);
  expect(surveyed).toMatchObject({ trusted: true, findings: [], misleading: 0 });
  expect(stated.learned[0]).not.toHaveProperty('dx');
});

test('calibration.csv has their places, which a second run then holds', SLOW, async () => {
  const { room, missOf } = pacedOut(7);
  const file = saved(room, scratch());
  const run = (...more) =>
    json(['run', file, '--in-process', '--filter', 'lean', '--set', 'network.surveySigma=0.4', ...more]);
  const first = await run();
  const rows = parse(read(first.folder, 'calibration.csv'), { columns: true, cast: true });
  expect(missOf((k) => [rows[k].x, rows[k].y])).toBeLessThan(0.15);
  expect(Object.keys(rows[0])).not.toContain('dx');
  const second = await run('--set', `network.sensors=${join(first.folder, 'calibration.csv')}`);
  expect(second.armse).toBeLessThan(first.armse);
  expect(second.learned.a0?.dx).toBeUndefined();
});

test('a survey that nothing can learn is said to have no effect', async () => {
  const notesOf = async (more) => (await worldOf({ 'network.surveySigma': 1, learn: true, ...more })).notes;
  expect(await notesOf({})).toEqual([]);
  for (const more of [{ 'measurement.model': 'tdoa' }, { 'filter.name': 'dpf-2' }])
    expect(await notesOf(more)).toEqual([expect.stringContaining('no effect')]);
});
