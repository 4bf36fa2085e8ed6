import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT, sets } from '../support/cli.js';
import { expectDriversAgree, LINE } from '../support/drivers.js';

test.each([
  { 'filter.name': 'cpf' },
  { 'filter.name': 'flooding' },
  { 'filter.frame': 'following' },
  { 'consensus.method': 'chebyshev', 'wire.precision': 'float32' },
  { 'consensus.method': 'tree', 'faults.crashes': [{ sensor: 'd', step: 6 }] },
  { 'consensus.method': 'tree', 'filter.name': 'lean', 'prior.covers': 'field' },
])('both drivers agree on %j', async (settings) => {
  await expectDriversAgree(sets({ ...LINE, ...settings }));
});

test.each(['moving-sensors', 'own-motion', 'own-filter', 'recording'])(
  'both drivers agree on the example %s',
  async (name) => {
    await expectDriversAgree([join(ROOT, 'examples', name, 'scenario.yaml'), ...sets({ steps: 6, 'network.grid': 2 })]);
  },
);

test.each([0, 0.3])('both drivers agree while the tree mends, with a loss of %f', async (loss) => {
  const faults = {
    loss,
    crashes: [{ sensor: 's05', step: 10, restart: 30 }],
    partitions: [{ sensors: ['s01', 's02'], step: 40, heal: 50 }],
  };
  await expectDriversAgree(
    sets({ 'filter.name': 'lean', 'network.grid': 3, 'target.jumps': [{ step: 20, distance: 8 }], steps: 60, faults }),
  );
});

const KINDS = [
  { 'measurement.model': 'tdoa' },
  { 'measurement.model': 'toa', 'measurement.speed': 343 },
  { 'measurement.model': 'range-rate' },
  { 'measurement.model': 'bearing', 'measurement.elevation': true, dimensions: 3 },
];

test.each([
  ...KINDS.map((kind) => ({ ...kind, 'filter.name': 'lean', learn: true })),
  { ...KINDS[0], 'filter.name': 'flooding' },
  { ...KINDS[1], 'filter.name': 'lc-dpf', 'filter.degree': 2 },
])('both drivers agree on %j', async (settings) => {
  await expectDriversAgree(sets({ ...settings, 'network.grid': 2, steps: 8 }));
});
