import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { worldOf } from '../support/memory.js';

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
