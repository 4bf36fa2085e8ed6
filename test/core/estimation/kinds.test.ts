// Readings that depend on more than the position, simulated on the paper's field with the true motion and a known noise.
import { describe, expect, test } from 'vitest';
import { boundAlongTrack } from '../../support/bound.js';
import { realsOf, track, worldOf } from '../../support/memory.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const MOTION = { 'motion.model': 'constant-velocity', 'motion.sigma': 0.0574, 'filter.name': 'lean' };
const KINDS = {
  tdoa: { 'measurement.model': 'tdoa', 'measurement.sigma': 0.3 },
  toa: { 'measurement.model': 'toa', 'measurement.sigma': 1e-9 },
  'range-rate': { 'measurement.model': 'range-rate', 'measurement.sigma': 0.05 },
  elevation: {
    'measurement.model': 'bearing',
    'measurement.sigma': 0.03,
    'measurement.elevation': true,
    dimensions: 3,
  },
};
const SMALL = { ...MOTION, 'network.grid': 3, steps: 60 };

describe.each(Object.entries(KINDS))('%s', (_, kind) => {
  test('lean comes close to the bound, with honest ellipses', SLOW, async () => {
    const runs = await Promise.all([1, 2, 3].map((seed) => track({ ...MOTION, ...kind, steps: 70, seed })));
    const mean = (of) => runs.reduce((sum, run) => sum + of(run), 0) / runs.length;
    const ratio = Math.sqrt(mean(({ armse }) => armse ** 2) / mean(({ world }) => boundAlongTrack(world)));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
    expect(mean(({ coverage }) => coverage)).toBeGreaterThan(0.85);
    expect(runs).toMatchObject(runs.map(() => ({ trusted: true, findings: [] })));
  });

  testFirstOf(['lc-dpf', 'cpf', 'flooding'])('%s does about as well', async (name) => {
    const settings = { ...SMALL, ...kind, steps: 30, 'filter.degree': 4 };
    const [lean, other] = await Promise.all([track(settings), track({ ...settings, 'filter.name': name })]);
    expect(other.armse / lean.armse).toBeLessThan(1.2);
    expect(other.steps.at(-1).reports.some((report) => report?.effectiveParticles > 20)).toBe(true);
  });
});

const changed = (change) => (snapshot) => ({
  ...snapshot,
  observations: snapshot.observations.map((observation, k) => ({
    ...observation,
    ...change(observation, k, snapshot),
  })),
});
const TOA = { ...SMALL, ...KINDS.toa };

test('a usual step of arrival times takes one sum, wherever the clock stands', async () => {
  const plain = await track(TOA);
  const later = await track(
    TOA,
    changed(({ readings: [[time, slot]] }) => ({ readings: [[time + 900, slot]] })),
  );
  expect(later.armse).toBeCloseTo(plain.armse, 3);
  const reals = plain.steps.map(({ reports }) => realsOf(reports, 'fusion')).toSorted((a, b) => a - b);
  expect(reals[45]).toBeLessThan(1.3 * reals[0]);
});

testFirstOf([
  ['lean', 1e-7],
  ['lean', 1e-3],
  ['lc-dpf', 1e-7],
  ['lc-dpf', 1e-3],
])('%s outvotes and names a receiver whose clock is off by %d s', async (name, seconds) => {
  const late = changed(({ readings: [[time, slot]] }, k, { step }) => ({
    readings: [[time + (k === 2 && step > 10 ? seconds : 0), slot]],
  }));
  const { armse, findings } = await track({ ...TOA, steps: 80, 'filter.name': name }, late);
  expect(armse).toBeLessThan(0.4);
  expect(findings).toMatchObject([{ kind: 'sensor', sensors: ['s03'] }]);
});

test('each ping of a step has its own time, and counts', async () => {
  const twice = changed(({ readings: [[time]] }, k) => ({
    readings: [[time, 0], ...(k % 4 ? [[time + 0.25, 1]] : [])],
  }));
  const [one, two] = await Promise.all([track(TOA), track(TOA, twice)]);
  const varianceOf = ({ steps }) => steps.at(-1).reports[0].position.covariance[0][0];
  expect(varianceOf(two)).toBeLessThan(0.85 * varianceOf(one));
  expect(two.armse).toBeLessThan(1.2 * one.armse);
});

test('range rates follow a target that turns back at a wall', async () => {
  const { armse, misleading } = await track({ ...SMALL, ...KINDS['range-rate'], steps: 150, seed: 2 });
  expect(armse).toBeLessThan(1);
  expect(misleading).toBeLessThan(0.06);
});

test('differences that share a reference say as much as the arrival times behind them', async () => {
  const [toa, tdoa] = await Promise.all([TOA, { ...SMALL, ...KINDS.tdoa }].map((settings) => worldOf(settings)));
  expect(boundAlongTrack(tdoa) / boundAlongTrack(toa)).toBeCloseTo(1, 2);
  const ranges = await worldOf({ ...SMALL, 'measurement.model': 'range', 'measurement.sigma': 0.3 });
  expect(boundAlongTrack(toa)).toBeGreaterThan(1.05 * boundAlongTrack(ranges));
});

test('sensors whose sums differ all make the same passes', async () => {
  const { steps } = await track({ ...TOA, 'network.grid': 5, steps: 5, 'consensus.rounds': 5, 'prior.sigma': 2 });
  const messages = steps.flatMap(({ reports }) => reports.map(({ traffic }) => traffic[0].packets));
  expect(new Set(messages)).toEqual(new Set([2 * 5]));
});

test.each([
  [{ ...KINDS.toa, 'filter.name': 'dpf-2' }, /dpf-2 cannot take arrival times. Use lean, lc-dpf, cpf or flooding/],
  [{ ...KINDS.tdoa, 'filter.name': 'lc-dpf-na' }, /cannot take time differences/],
  [{ ...KINDS['range-rate'], 'motion.model': 'random-walk' }, /random-walk has no velocity/],
  [{ ...KINDS.toa, 'wire.precision': 'float32' }, /too few digits/],
  [{ ...KINDS.toa, 'measurement.sigma': 0.1 }, /For toa it is in seconds/],
])('%j is refused', async (settings, message) => {
  await expect(worldOf(settings)).rejects.toThrow(message);
});

test('a reference that is blocked is doubted like any other sensor, and named', async () => {
  const settings = { ...SMALL, ...KINDS.tdoa, steps: 100 };
  const blocked = changed(({ readings }, _k, { step }) => ({
    readings: readings.map(([value, reference]) => [value - (step > 10 ? 4 : 0), reference]),
  }));
  const [sound, { armse, findings }] = await Promise.all([track(settings), track(settings, blocked)]);
  expect(armse).toBeLessThan(1.3 * sound.armse);
  expect(findings).toMatchObject([{ kind: 'sensor', sensors: ['s05'] }]);
});
