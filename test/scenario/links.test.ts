import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, sets } from '../support/cli.js';
import { expectDriversAgree } from '../support/drivers.js';
import { realsOf, track, worldOf } from '../support/memory.js';
import { testFirstOf } from '../support/tiers.js';

const listed = (text: string) => ({ 'network.grid': 2, 'network.links': join(scratch({ 'l.csv': text }), 'l.csv') });

test('a file gives the links in place of the range, each both ways and once', async () => {
  const { layout } = await worldOf({ ...listed('from,to\ns01,s04\ns04,s02\ns03,s02\ns02,s03\n'), 'network.range': 1 });
  expect(layout.links).toEqual([[3], [2, 3], [1], [0, 1]]);
});

test.each([
  ['from,to\ns01,s02\ns03,s04', /l.csv splits the network into 2 groups: \[s01, s02\], \[s03, s04\]/],
  ['from,to\ns01,s2', /line 2: to is "s2": the network has no such sensor/],
  ['from,to\ns01,s01', /line 2: s01 cannot be linked to itself/],
])('%j is refused', async (text, words) => {
  await expect(worldOf(listed(text))).rejects.toThrow(words);
});

/** Four sensors stand in a row, and a fifth drives along them, so that it changes its neighbours every few steps. */
function convoy(steps: number) {
  const places = [0, 10, 20, 30].map((x, k) => `r${k},${x},${6 * (k % 2)}`);
  const path = Array.from({ length: steps + 1 }, (_, n) => `${n},van,${15 + 15 * Math.sin(n / 2)},11`);
  const folder = scratch({
    's.csv': `sensor,x,y\n${places.join('\n')}\nvan,15,11`,
    'p.csv': `time,sensor,x,y\n${path.join('\n')}`,
  });
  const network = { sensors: join(folder, 's.csv'), paths: join(folder, 'p.csv'), range: 12.5, relink: true };
  return { network, steps, 'measurement.model': 'range' };
}

test.each(['lean', 'lc-dpf', 'flooding'])('%s follows the links, and tracks as on a full mesh', async (name) => {
  const settings = { ...convoy(40), 'filter.name': name };
  const [moving, mesh] = [
    await track(settings),
    await track({ ...settings, 'network.range': 99, 'network.relink': false }),
  ];
  expect(moving.armse / mesh.armse).toBeLessThan(name === 'lean' ? 1.001 : 1.2);
});

test('a degree is sent only when a sensor’s links have changed, and nothing goes on a link that is out of range', async () => {
  const { steps } = await track(convoy(12));
  const told = steps.map(({ reports }) => realsOf(reports, 'links'));
  expect([told.includes(0), Math.max(...told) > 1]).toEqual([true, true]);
  const messages = steps.map(
    ({ reports }) => reports[4].traffic.find(({ phase }) => phase === 'proposal').messages / 15,
  );
  expect([Math.min(...messages), Math.max(...messages) < 4]).toEqual([1, true]);
});

testFirstOf(['lean', 'lc-dpf'])('%s is the same over sockets and in memory', async (name) => {
  await expectDriversAgree(sets({ ...convoy(10), 'filter.name': name }));
});

test('a method that learns the links once is refused', async () => {
  await expect(worldOf({ ...convoy(2), 'consensus.method': 'chebyshev' })).rejects.toThrow(
    /chebyshev .* network.relink/,
  );
});
