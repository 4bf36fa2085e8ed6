import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { streamWorld } from '../../src/sources/stream/world.js';

const scenario = loadScenario({ measurement: { model: 'range' }, recording: { format: 'dwm1001' } });
/** Three anchors in a row, from this one on. */
const line = (first: number) =>
  `DIST,3,${[0, 1, 2].map((n) => `AN${n},000${first + n},${first + n}.00,${(first + n) % 2}.00,0.00,2.00`)}\n`;

async function* walk() {
  for (let n = 0; n < 70; n++) yield* line(n < 60 ? 1 : 2).split(/(?=AN1)/);
}

test('an anchor that is first heard late joins, and is told of', async () => {
  const first = await streamWorld(scenario, scenario.recording, {
    texts: walk(),
    signal: new AbortController().signal,
  });
  const steps = [];
  for (let world = first; world; world = await world.next())
    for await (const { time, observations } of world.snapshots())
      steps.push([time, observations.flatMap(({ readings }) => readings).length]);
  expect(steps).toEqual(Array.from({ length: 70 }, (_, n) => [n + 0.5, 3]));
  expect(first.notes.join()).toContain('the anchor 0004 is new and joins');
});

test('the wait for the first anchors can be interrupted', async () => {
  const ending = new AbortController();
  async function* stalled() {
    yield line(1);
    ending.abort();
    await new Promise(() => {});
  }
  const world = await streamWorld(scenario, scenario.recording, { texts: stalled(), signal: ending.signal });
  expect(world.ids).toHaveLength(3);
});
