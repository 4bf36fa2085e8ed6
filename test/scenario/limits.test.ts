import { afterEach, expect, test, vi } from 'vitest';
import { checkRoomForProcesses, copiesThatFit } from '../../src/runtime/room.js';
import { loadScenario } from '../../src/scenario/load.js';
import { buildWorld } from '../../src/sources/world.js';
import { scratch } from '../support/cli.js';
import { refusal, save } from '../support/files.js';
import { worldOf } from '../support/memory.js';
import { tagged } from '../support/rooms.js';

afterEach(() => vi.restoreAllMocks());

test.each([
  ['network.spacing', 1e200],
  ['network.jitter', 1e200],
  ['network.corner', [0, -1e200]],
  ['prior.mean', [1e200, 0]],
  ['target.jumps', [{ step: 2, distance: 1e200 }]],
])('%s of %j is refused', async (key, value) => {
  await expect(async () => worldOf({ [key]: value })).rejects.toThrow(new RegExp(`${key}.* is -?1e\\+200`));
});

test('aliases that stand for far more than the file holds are refused', () => {
  const text = `a: &a [${'1,'.repeat(10_000)}1]\nb: [${Array(98).fill('*a').join()}]`;
  expect(refusal(() => loadScenario(save('aliases.yaml', text)))).toMatch(
    /line 2: the YAML aliases stand for too much/,
  );
});

test('a container’s memory limit bounds the workers, the particles and the processes', async () => {
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(2 ** 29);
  const [paper, heavy] = await Promise.all(
    [200, 100_000].map((n) => worldOf({ 'filter.particles': n, 'network.grid': 8 })),
  );
  expect(copiesThatFit(paper)).toBeLessThan(16);
  expect(() => copiesThatFit(heavy)).toThrow(/need about [\d,]+ MB of memory, and there are 512 MB/);
  expect(() => checkRoomForProcesses(paper)).toThrow(/use --in-process/);
});

test('every tag that may come counts towards the memory, but of a file only those that it has', async () => {
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(2 ** 29);
  const file = `${scratch(tagged(2, 2, 'range', { steps: 5 }).files)}/scenario.yaml`;
  const world = await buildWorld(
    loadScenario(file, [
      ['filter.name', 'lc-dpf'],
      ['filter.particles', 20_000],
      ['tags.most', 400],
    ]),
  );
  expect(copiesThatFit(world)).toBeGreaterThan(0);
  expect(() => copiesThatFit({ ...world, async *snapshots() {} })).toThrow(/400 tags \(tags.most\), need about/);
});
