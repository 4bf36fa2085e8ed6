import { expect, test } from 'vitest';
import { examine } from '../support/memory.js';
import { MODELS, room } from '../support/rooms.js';

test('at most 2 of 200 sound recordings have a finding', async () => {
  const alarms = [];
  for (let seed = 1000; seed < 1200; seed++) {
    const { findings } = await examine(room(seed, MODELS[(seed >> 1) % MODELS.length]));
    if (findings.length > 0) alarms.push({ seed, findings });
  }
  console.log(`${alarms.length} of 200 sound recordings had a finding`);
  expect(alarms.slice(2), JSON.stringify(alarms)).toEqual([]);
});
