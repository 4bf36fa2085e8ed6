import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createNetwork } from '../../src/index.js';
import { json, lcdpf, piped, ROOT, read, refused, scratch } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW } from '../support/tiers.js';

const recording = room(2, 'range', { steps: 5, count: 5 });
const files = filesOf({ ...recording, scenario: { ...recording.scenario, measurement: undefined } });
const CHOICES = /measurement\.model is missing.*amplitude, range, rssi, bearing/;

test('real readings with no model named are refused, with the models to choose from', async () => {
  const cwd = scratch(files);
  expect(await refused(['run', 'scenario.yaml'], cwd)).toMatch(CHOICES);
  expect(await refused(['study', 'scenario.yaml'], cwd)).toMatch(CHOICES);
  expect(await refused(['track', 'scenario.yaml'], cwd)).toMatch(CHOICES);
  expect(await refused(['track', '--set', 'network.sensors=sensors.csv'], cwd)).toMatch(CHOICES);
  expect(await refused(['sensor', '--id', 'a0', '--scenario', 'scenario.yaml'], cwd)).toMatch(CHOICES);
  await expect(createNetwork(join(cwd, 'scenario.yaml'))).rejects.toThrow(CHOICES);
  await expect(createNetwork()).rejects.toThrow(CHOICES);
});

test('the sensors file may name the models, if it names all', SLOW, async () => {
  const named = files['sensors.csv'].replaceAll('\n', ',range\n').replace('range', 'model');
  const cwd = scratch({ ...files, 'sensors.csv': named, 'some.csv': named.replace(/range\n$/, '\n') });
  const { armse, filter, folder } = await json(['run', 'scenario.yaml', '--in-process'], cwd);
  expect([filter, armse < 1]).toEqual(['lean', true]);
  expect((await json(['run', join(folder, 'scenario.yaml'), '--in-process'], cwd)).armse).toBe(armse);
  expect(await refused(['run', 'scenario.yaml', '--set', 'network.sensors=some.csv'], cwd)).toContain('none for a4');
});

test('a format names its model', SLOW, async () => {
  const readings = join(ROOT, 'examples/dwm1001/tag.log');
  const cwd = scratch({ 'tag.json': JSON.stringify({ recording: { readings, format: 'dwm1001', step: 0.1 } }) });
  const { folder } = await json(['run', 'tag.json', '--in-process', '--steps', '3'], cwd);
  expect(read(folder, 'scenario.yaml')).toContain('model: range');
});

test('`track` follows the paper’s target, as `play` simulates it', SLOW, async () => {
  const cwd = scratch();
  const { stdout } = await lcdpf(['play', '--steps', '5', '--speed', '50'], cwd);
  const { lines } = await piped(['track', '--set', 'recording.step=0.02', '--out', 'kept'], cwd, stdout);
  expect(Math.hypot(lines.at(-1).x - 4, lines.at(-1).y - 4)).toBeLessThan(2);
  expect(read(cwd, 'kept/scenario.yaml')).toMatch(/model: amplitude.*name: lean/s);
});
