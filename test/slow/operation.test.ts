// Sensors with no coordinator, as their operator restarts and changes them.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { errorOf, loneNetwork } from '../support/lone.js';
import { relayTo } from '../support/ports.js';

test('five sensors that are restarted in turn, with SIGTERM and --state, all give the trusted track', async () => {
  const { begin, ids, running } = await loneNetwork();
  const withState = (id) => begin(id, ['--state', `${id}.json`]);
  await Promise.all(ids.map((id) => withState(id).tracks()));
  for (const id of ids) {
    running[id].child.kill('SIGTERM');
    expect((await running[id].ended).status).toBe(0);
    await withState(id).tracks();
    expect(running[id].warnings().join()).not.toContain('afresh');
  }
  const tracks = await Promise.all(ids.map((id) => running[id].tracks()));
  expect(Math.max(...tracks.flat().map(errorOf))).toBeLessThan(0.3);
  // By the wall clock any one frame may be late, and the tree may still be mending, so no one step is singled out.
  const isShared = ({ time, x }) =>
    time >= tracks[0][0].time &&
    ids.every((id) => running[id].lines().some((line) => line.time === time && Math.abs(line.x - x) < 5e-7));
  const first = running[ids[0]];
  await first.until(() => first.lines().filter(isShared).length >= 10, 'ten steps with one position at all five', 30);
});

test.each([
  ['network.sensors', [], { b: { place: [12, 0] } }],
  ['recording.step', ['--set', 'recording.step=0.4']],
  ['filter.name', ['--filter', 'lc-dpf']],
  ['wire.precision', ['--set', 'wire.precision=int16']],
])('sensors whose %s differs do not link, and both say so', async (key, args, changes) => {
  const { begin } = await loneNetwork({ ids: ['a', 'b'] });
  const sensors = [begin('a'), begin('b', args, changes)];
  for (const sensor of sensors) {
    await sensor.warned(new RegExp(`${key} is \\S+ here, and \\S+ at [ab]`));
    expect(sensor.output.stderr).not.toContain('linked to');
  }
});

test('each end names a neighbour that it has no link to', async () => {
  const { begin } = await loneNetwork({ ids: ['a', 'b', 'c'] });
  const sensor = begin('b');
  await sensor.warned(/^no link to a: it has not got through/);
  await sensor.warned(/^no link to c: it cannot be reached at ws:.*ECONNREFUSED/);
});

test('a byte that is changed between two sensors closes their link, and they link again', async () => {
  const { begin, ports } = await loneNetwork({ ids: ['a', 'b'] });
  let spoils = false;
  const port = await relayTo(ports.b, (bytes, isFromListener) => {
    if (!spoils || isFromListener) return;
    bytes[bytes.length - 1] ^= 1;
    spoils = false;
  });
  const [, b] = [begin('a', [], { b: { port } }), begin('b')];
  const linked = (times) => b.until(() => b.output.stderr.split('linked to a').length > times, 'the link');
  await linked(1);
  await sleep(500);
  spoils = true;
  await b.warned(/closed the link to a: its bytes were changed/);
  await linked(2);
});

test('lines that are a little late count at their own times', async () => {
  const lineOf = (id, rangeAt, now) => `${(now - 1).toFixed(3)},${id},${rangeAt(now - 1)}`;
  const { begin, ids } = await loneNetwork({ lineOf });
  const tracks = await Promise.all(ids.map((id) => begin(id, ['--set', 'recording.lateness=1.3']).tracks()));
  expect(Math.max(...tracks.flat().map(errorOf))).toBeLessThan(0.3);
});

test('lines that are 5 s late give no trusted position, and are counted', async () => {
  const { begin, ids } = await loneNetwork({
    lineOf: (id, rangeAt, now) => `${(now - 5).toFixed(3)},${id},${rangeAt(now - 5)}`,
  });
  const [first] = ids.map((id) => begin(id));
  await first.warned(/skipped \d+ late reading/);
  // The count is told again only once it has grown a hundredfold, and at the end. Ten lines come each second.
  await first.until(() => first.output.stderr.split('"msg":"step"').length > 75, 'fifteen seconds of steps', 60);
  first.child.kill('SIGTERM');
  await first.ended;
  expect(first.warnings().join()).toMatch(/skipped \d{3} late readings/);
  expect(first.lines().filter(({ trusted }) => trusted)).toEqual([]);
});
