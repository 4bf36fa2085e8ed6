import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { launch, MAIN, read, refused, scratch, sets } from '../support/cli.js';
import { flat } from '../support/flat.js';
import { tagged } from '../support/rooms.js';
import { SLOW } from '../support/tiers.js';

async function tracked(files, ...args: string[]) {
  const cwd = scratch(files);
  const { child, ended } = launch(process.execPath, [MAIN, 'track', 'scenario.yaml', ...args], cwd, {}, 'pipe');
  child.stdin.end(files['readings.csv']);
  const { stdout } = await ended;
  return {
    cwd,
    lines: stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

const changesOf = (names: string[]) => names.filter((name, n) => n > 0 && name !== names[n - 1]).length;

test.for([
  { percent: 90, motion: {} },
  { percent: 95, motion: { 'motion.model': 'random-walk', 'motion.sigma': 0.5 } },
])(
  'in flats of six rooms, the zone is right in $percent% of steps and changes at most twice as often as the room',
  SLOW,
  async ({ percent, motion }) => {
    const [truths, zones] = [[], []];
    for (const seed of [1, 2, 3, 4]) {
      const { files, truth } = flat(seed);
      const own = (await tracked(files, ...sets(motion))).lines.map(({ zone }) => zone);
      expect(changesOf(own)).toBeLessThanOrEqual(2 * changesOf(truth));
      truths.push(...truth);
      zones.push(...own);
    }
    expect(truths.filter((name, n) => name === zones[n]).length / truths.length).toBeGreaterThanOrEqual(percent / 100);
  },
);

test('a tag that falls silent ages and is away once; a zone’s name stays text in the lines and in track.csv', async () => {
  const name = '=all, "of" it';
  const zones = {
    [name]: [
      [-50, -50],
      [50, -50],
      [50, 50],
      [-50, 50],
    ],
  };
  const { files } = tagged(2, 2, 'range', { steps: 60 }, { t2: [0, 0.5] });
  const { cwd, lines } = await tracked(
    files,
    '--out',
    'kept',
    ...sets({ zones, 'tags.silence': 1, 'filter.name': 'lean' }),
  );
  const [before, last] = lines.filter(({ target }) => target === 't2').slice(-2);
  expect(lines.filter(({ away }) => away)).toEqual([last]);
  const seen = lines.findLast(({ target, trusted }) => target === 't2' && trusted);
  expect(last).toMatchObject({ x: seen.x, y: seen.y, trusted: false, zone: null });
  expect(before.zone).toBe(name);
  expect(last.age).toBeCloseTo(last.time - 3, 1);
  expect(lines.at(-1)).toMatchObject({ target: 't1', age: 0 });
  expect(parse(read(cwd, 'kept/track.csv'), { columns: true })[0]).toMatchObject({ target: 't1', zone: `'${name}` });
});

test('corners may be in degrees', async () => {
  const { lines } = await tracked({
    'sensors.csv': 'sensor,lat,lon\na,50,8\nb,50,8.0002\nc,50.0002,8\n',
    'readings.csv': 'time,sensor,value\n0,a,13.2\n0,b,13.2\n0,c,13.2\n',
    'scenario.yaml': JSON.stringify({
      network: { sensors: 'sensors.csv', range: 50 },
      measurement: { model: 'range' },
      zones: {
        yard: [
          [50, 8],
          [50, 8.0002],
          [50.0002, 8.0002],
          [50.0002, 8],
        ],
      },
    }),
  });
  expect(lines[0].zone).toBe('yard');
});

test.each([
  [
    [
      [0, 0],
      [1, 1],
      [2, 2],
    ],
    'zones.hall encloses nothing',
  ],
  [
    [
      [0, 0],
      [1, 1],
    ],
    'zones.hall',
  ],
])('the zone %j is refused by name', async (hall, words) => {
  expect(await refused(['run', ...sets({ zones: { hall } })])).toContain(words);
});

test('live lines give the position that `estimates.csv` has', SLOW, async () => {
  const { cwd, lines } = await tracked(flat(1).files, '--out', 'out');
  const rows = parse(read(cwd, 'out', 'estimates.csv'), { columns: true, cast: true });
  const estimates = rows.filter(({ sensor }) => sensor === 'hall');
  expect(estimates).toHaveLength(lines.length);
  expect(Math.max(...lines.map(({ x, y }, n) => Math.hypot(x - estimates[n].x, y - estimates[n].y)))).toBeLessThan(
    1e-3,
  );
});
