import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { squaredDistance } from '../../../src/core/math/matrix.js';
import { scratch } from '../../support/cli.js';
import { realsOf, track, worldOf } from '../../support/memory.js';

const errorsAt = ({ truth, reports }) =>
  reports.map((report) => Math.sqrt(squaredDistance(truth, report.position.mean)));
const SOUTH = ['s01', 's02', 's03', 's04', 's05', 's06', 's07', 's08', 's09', 's10'];

describe.each(['lc-dpf', 'lean'])('%s', (name) => {
  const base = { 'filter.name': name, 'consensus.method': 'metropolis', steps: 80 };

  test('with 30% loss has at most 1.25 times the error, for at most 1.5 times the traffic', async () => {
    const [clean, lossy] = [await track(base), await track({ ...base, 'faults.loss': 0.3 })];
    const rows = lossy.steps
      .flatMap(({ reports }) => reports.flatMap(({ traffic }) => traffic))
      .filter(({ phase }) => phase !== 'liveness');
    expect(
      rows.reduce((sum, row) => sum + row.delivered, 0) / rows.reduce((sum, row) => sum + row.messages, 0),
    ).toBeCloseTo(0.7, 1);
    expect(lossy.armse / clean.armse).toBeLessThan(1.25);
    expect(lossy.realsPerStep / clean.realsPerStep).toBeLessThan(1.5);
  });

  test('keeps the track when links lose everything in one direction', async () => {
    const { layout, ids } = await worldOf({});
    const links = [0, 6, 12].flatMap((from) =>
      layout.links[from].slice(1).map((to) => ({ from: ids[from], to: ids[to], loss: 1 })),
    );
    const run = await track({ ...base, 'faults.links': links });
    expect(run.lost).toBe(false);
    expect(run.armse).toBeLessThan(0.4);
  });

  test('a restarted sensor learns the track from its neighbours, and that is counted', async () => {
    const { steps } = await track({ ...base, 'faults.crashes': [{ sensor: 's25', step: 10, restart: 70 }] });
    expect(steps[68].reports[24]).toBeUndefined();
    expect(realsOf(steps[69].reports, 'rejoin')).toBeGreaterThan(0);
    for (const step of steps.slice(69)) expect(errorsAt(step)[24]).toBeLessThan(1);
  });

  test('all sensors are within 1 m ten steps after a partition heals', async () => {
    const { steps } = await track({ ...base, 'faults.partitions': [{ sensors: SOUTH, step: 5, heal: 70 }] });
    expect(Math.max(...errorsAt(steps[79]))).toBeLessThan(1);
  });
});

test('sums stay right for the sensors that are left, on each side of a partition, and after it heals', async () => {
  const counter = `export const createFilter = ({ sum }) => function* () {
    const [count] = yield* sum('count', [1]);
    return { mean: [count, 0], covariance: [[1, 0], [0, 1]] };
  };`;
  const { steps, world } = await track({
    steps: 40,
    'filter.name': join(scratch({ 'count.mjs': counter }), 'count.mjs'),
    'faults.crashes': [
      { sensor: 's13', step: 3, restart: 35 },
      { sensor: 's25', step: 3 },
    ],
    'faults.partitions': [{ sensors: SOUTH, step: 15, heal: 25 }],
  });
  const counts = (step) => [
    ...new Set(
      steps[step - 1].reports.flatMap((report) =>
        report ? Math.round(report.position.mean[0] + world.layout.origin[0]) : [],
      ),
    ),
  ];
  expect([2, 10, 22, 32, 40].map(counts)).toEqual([[25], [23], [10, 13], [23], [24]]);
});

test('on a tree, a restarted sensor has the track two steps later', async () => {
  const { steps } = await track({
    'filter.name': 'lean',
    steps: 80,
    'faults.crashes': [{ sensor: 's25', step: 10, restart: 70 }],
  });
  expect(realsOf(steps[70].reports, 'rejoin')).toBeGreaterThan(0);
  for (const step of steps.slice(71)) expect(errorsAt(step)[24]).toBeLessThan(1);
});
