import { join } from 'node:path';
import { expect, test } from 'vitest';
import { randomStream } from '../../../src/core/math/random.js';
import { proximity } from '../../../src/core/models/proximity.js';
import { createNetwork } from '../../../src/index.js';
import { lcdpf, piped, scratch } from '../../support/cli.js';
import { expectClose } from '../../support/close.js';
import { average, times } from '../../support/estimation.js';
import { examine, track } from '../../support/memory.js';
import { filesOf, scene, stroll } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const MEASUREMENT = { model: 'proximity', radius: 2.5, sigma: 0.3 };
const chanceAt = (metres) => 1 / (1 + Math.exp((metres - MEASUREMENT.radius) / MEASUREMENT.sigma));
const PLACES = times(12, (k) => [0.5 + 3 * (k % 4), 1 + 3 * Math.floor(k / 4)]);

function hall(keeps = () => true) {
  const reading = ({ clean, random }) => [Number(random.uniform() < chanceAt(clean))].find(keeps);
  const recording = scene({ places: PLACES, path: stroll(), step: 0.5, steps: 120, reading });
  return { ...recording, scenario: { ...recording.scenario, measurement: MEASUREMENT } };
}

test('the chance of a detection is logistic in the distance, in the likelihood and in a simulation', () => {
  const model = proximity.create({ ...MEASUREMENT, outliers: 0 });
  const random = randomStream('proximity');
  for (const metres of [2, 2.5, 3, 400]) {
    const [detected, missed] = [1, 0].map((value) => {
      const log = new Float64Array(1);
      model.addLogLikelihood(log, [[1 + metres], [2]], { readings: [[value]], position: [1, 2] });
      return log[0];
    });
    expectClose([Math.exp(detected), detected - missed], [chanceAt(metres), (2.5 - metres) / 0.3]);
    expectClose(average(times(4000, () => model.sample([1 + metres, 2], [1, 2], random)[0])), chanceAt(metres), 0.03);
  }
});

test('in a simulation lean and lc-dpf are about as good as bootstrap', SLOW, async () => {
  const [yardstick, ...others] = await Promise.all(
    ['bootstrap', 'lean', 'lc-dpf'].map((name) =>
      track({ measurement: { model: 'proximity', radius: 8, sigma: 1 }, 'filter.name': name, steps: 60 }),
    ),
  );
  for (const { armse } of others) expect(armse).toBeLessThan(1.15 * yardstick.armse);
});

testFirstOf(['lean', 'lc-dpf'])('%s tracks a recording, and better with the misses than without', async (name) => {
  const [all, detections] = [
    await examine(hall(), { 'filter.name': name }),
    await examine(
      hall((value) => value === 1),
      { 'filter.name': name },
    ),
  ];
  expect(all).toMatchObject({ trusted: true, findings: [], misleading: 0 });
  expect([all.armse < 0.7, all.armse < detections.armse, detections.armse < 1.3]).toEqual([true, true, true]);
  expect(detections.misleading).toBe(0);
});

test('track follows it live', async () => {
  const recording = hall();
  const files = filesOf(recording);
  const { lines } = await piped(['track', 'scenario.yaml'], scratch(files), files['readings.csv']);
  const errors = lines.map(({ time, x, y }) => Math.hypot(x - stroll()(time)[0], y - stroll()(time)[1]));
  expect(errors.length).toBeGreaterThan(110);
  expect(average(errors)).toBeLessThan(0.7);
});

test('a value other than 0 or 1, and a missing radius, are refused by name', async () => {
  const recording = hall();
  recording.rows[6].value = -71;
  const folder = scratch(filesOf(recording));
  const run = async (...more) => (await lcdpf(['run', 'scenario.yaml', '--in-process', ...more], folder)).stderr;
  expect(await run()).toMatch(/readings\.csv.*line 8.*a reading of proximity is 0 or 1/);
  expect(await run('--set', 'measurement={model: proximity}')).toContain('measurement.radius is missing for a0');
  const network = await createNetwork(join(folder, 'scenario.yaml'));
  await expect(async () => network.step([{ sensor: 'a0', value: 2 }])).rejects.toThrow('is 0 or 1');
});
