import { expect, test } from 'vitest';
import { launch, MAIN, scratch } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW } from '../support/tiers.js';

/** With a heap that the whole input would not fit in. */
const inSmallHeap = (files, ...args) =>
  launch(process.execPath, [MAIN, 'run', 'scenario.yaml', '--in-process', ...args], scratch(files), {
    NODE_OPTIONS: '--max-old-space-size=200',
  }).ended;
const refusal = (words) => ({ status: 2, stderr: expect.stringContaining(words) });

test.each([
  ['brackets', `${'['.repeat(400_000)}${']'.repeat(400_000)}`],
  ['dashes', `\n    ${'- '.repeat(400_000)}1`],
])('a scenario of nested %s is refused before it is built', async (_, value) => {
  const files = { 'scenario.yaml': `filter:\n  parameters: ${value}\n` };
  expect(await inSmallHeap(files)).toMatchObject(refusal('nested too deep'));
});

test.each(['odometry', 'truth', 'readings'])(
  'too many rows of %s are refused before any is read',
  SLOW,
  async (key) => {
    const files = {
      ...filesOf(room(2, 'range', { steps: 5 })),
      'long.csv': `time,sensor,value,x,y,distance,turn\n${'1,a0,?x\n'.repeat(10_000_001)}`,
    };
    expect(await inSmallHeap(files, '--set', `recording.${key}=long.csv`)).toMatchObject(
      refusal('long.csv, line 10000002: the most is 10000000 rows'),
    );
  },
);

test('a file of too many links is refused', SLOW, async () => {
  const ids = Array.from({ length: 2001 }, (_, k) => k);
  const files = {
    'scenario.yaml': 'network: {sensors: sensors.csv, links: links.csv}',
    'sensors.csv': `sensor,x,y\n${ids.map((k) => `${k},${k},${k % 7}\n`).join('')}`,
    'links.csv': `from,to\n${ids
      .map((a) =>
        ids
          .slice(0, a)
          .map((b) => `${a},${b}\n`)
          .join(''),
      )
      .join('')}`,
  };
  expect(await inSmallHeap(files)).toMatchObject(refusal('the most is 2000000 links'));
});
