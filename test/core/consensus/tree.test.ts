import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { shapeOf } from '../../../src/core/math/graph.js';
import { scratch } from '../../support/cli.js';
import { track, worldOf } from '../../support/memory.js';
import { testFirstOf } from '../../support/tiers.js';

const LEAN = { 'filter.name': 'lean', 'motion.model': 'auto' };
const SOUTH = Array.from({ length: 10 }, (_, k) => `s${String(k + 1).padStart(2, '0')}`);

/** The mean of a column of the ledger per step, over the steps after `from` up to `until`. */
function mean({ steps }, key: string, from = 0, until = steps.length) {
  const rows = steps.slice(from, until).flatMap(({ reports }) => reports.flatMap((report) => report?.traffic ?? []));
  return rows.reduce((sum, row) => sum + row[key], 0) / (until - from);
}

/** Whether all live sensors hold one position, which only one tree over all of them gives. */
const areOne = ({ reports }) =>
  new Set(reports.flatMap((report) => report?.position?.mean[0].toFixed(9) ?? [])).size === 1;

async function rootOf(seed: number) {
  const { briefings } = await worldOf({ ...LEAN, seed });
  return briefings.reduce((a, b) => (b.rank < a.rank ? b : a)).self.id;
}

test('a sum is one frame up each branch and one down', async () => {
  const run = await track({ ...LEAN, steps: 20 });
  // Every branch speaks in the ninth step.
  expect(mean({ steps: [run.steps[8]] }, 'messages')).toBe(48);
  expect(mean(run, 'packets')).toBeLessThan(36);
  expect(run.steps.every(areOne)).toBe(true);
});

describe.each([1, 2, 3, 4, 5, 6])('seed %i', (seed) => {
  testFirstOf(['crash', 'partition'])(
    'ten steps after a %s and after its end, the tree is whole and as cheap as before',
    async (kind) => {
      const faults =
        kind === 'crash'
          ? { crashes: [{ sensor: await rootOf(seed), step: 50, restart: 80 }] }
          : { partitions: [{ sensors: SOUTH, step: 50, heal: 80 }] };
      const run = await track({ ...LEAN, seed, steps: 110, faults });
      expect(run.lost).toBe(false);
      for (const [from, until] of kind === 'crash'
        ? [
            [59, 79],
            [89, 110],
          ]
        : [[89, 110]]) {
        expect(run.steps.slice(from, until).every(areOne)).toBe(true);
        for (const key of ['messages', 'packets'])
          expect(mean(run, key, from, until) / mean(run, key, 0, 49)).toBeLessThan(1.2);
      }
    },
  );
});

test('a root that restarts is not taken for a lossy link', async () => {
  const crashes = [
    { sensor: 's13', step: 22, restart: 49 },
    { sensor: 's04', step: 23 },
  ];
  const [sound, run] = await Promise.all(
    [[], crashes].map((each) => track({ ...LEAN, seed: 4, steps: 90, 'faults.crashes': each })),
  );
  expect(mean(run, 'messages', 70, 90) / mean(sound, 'messages', 70, 90)).toBeLessThan(1.25);
});

test('loss is met with copies, and costs little accuracy', async () => {
  const [clean, lossy] = [await track(LEAN), await track({ ...LEAN, 'faults.loss': 0.1 })];
  expect(lossy.armse / clean.armse).toBeLessThan(1.15);
  expect(mean(lossy, 'packets') / mean({ steps: [clean.steps[8]] }, 'packets')).toBeLessThan(2.3);
});

test('a link that works one way only is left out of the tree', async () => {
  const [root, { ids, layout }] = [await rootOf(1), await worldOf(LEAN)];
  const other = ids[layout.links[ids.indexOf(root)][0]];
  for (const [from, to] of [
    [root, other],
    [other, root],
  ]) {
    const { steps } = await track({ ...LEAN, 'faults.links': [{ from, to, loss: 1 }] });
    expect(steps.slice(100).filter(areOne).length).toBeGreaterThan(85);
  }
});

test('the readings of cpf find another way round a sensor that dies', async () => {
  const { ids, layout } = await worldOf({});
  const centre = shapeOf(layout.links).centre;
  const crashes = layout.links[centre].slice(0, 3).map((k) => ({ sensor: ids[k], step: 30 }));
  const { steps } = await track({ 'filter.name': 'cpf', steps: 70, 'faults.crashes': crashes });
  expect(steps.at(-1).reports[centre].sensors.filter(({ residual }) => residual !== undefined)).toHaveLength(22);
});

test('packets per sensor hardly grow with the network, which may pass 1,024 sensors', async () => {
  const perSensor = async (grid) =>
    mean(await track({ ...LEAN, steps: 3, 'network.grid': grid }), 'packets') / grid ** 2;
  expect((await perSensor(33)) / (await perSensor(5))).toBeLessThan(1.2);
});

test('each of six outages of the root heals as fast as the first', async () => {
  const sensor = await rootOf(1);
  const partitions = [20, 60, 100, 140, 180, 220].map((step) => ({ sensors: [sensor], step, heal: step + 4 }));
  const { steps } = await track({ ...LEAN, steps: 259, faults: { partitions } });
  const splits = partitions.map(({ step }) => steps.slice(step - 1, step + 39).filter((each) => !areOne(each)).length);
  expect(splits[0]).toBeGreaterThan(0);
  expect(Math.max(...splits)).toBeLessThanOrEqual(splits[0] + 1);
});

test('in bursts of loss the total comes by other ways, and the error grows by under a half', async () => {
  const world = { ...LEAN, 'measurement.model': 'range', 'target.model': 'turns', 'network.random': 40, steps: 100 };
  const [clean, lossy] = [await track(world), await track({ ...world, 'faults.loss': 0.1, 'faults.burst': 8 })];
  expect(lossy.armse / clean.armse).toBeLessThan(1.5);
});

test('a ring whose links work one way only says that no tree will do', async () => {
  const ids = [...'abcdef'];
  const rows = ids.map(
    (id, k) => `${id},${20 + 15 * Math.cos((k * Math.PI) / 3)},${20 + 15 * Math.sin((k * Math.PI) / 3)}`,
  );
  const ring = {
    ...LEAN,
    'network.sensors': join(scratch({ 's.csv': `sensor,x,y\n${rows.join('\n')}` }), 's.csv'),
    steps: 60,
  };
  const links = ids.map((from, k) => ({ from, to: ids[(k + 1) % 6], loss: 1 }));
  expect((await track({ ...ring, 'faults.links': links })).notices[0]).toContain('consensus.method');
  expect((await track({ ...ring, 'faults.partitions': [{ sensors: ['a'], step: 5 }] })).notices).toEqual([]);
});
