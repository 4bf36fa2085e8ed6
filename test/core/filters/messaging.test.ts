import { join } from 'node:path';
import { expect, test } from 'vitest';
import { logOf, scratch, sets } from '../../support/cli.js';
import { expectDriversAgree, LINE } from '../../support/drivers.js';
import { track } from '../../support/memory.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const moduleOf = (text: string) => join(scratch({ 'own.mjs': text }), 'own.mjs');
const filterOf = (step: string) =>
  moduleOf(`export const createFilter = (tools) => function* (input) { ${step}; return tools.prior; };`);

test(
  'a filter addresses a neighbour, stays silent, learns who spoke and logs it, alike in both drivers',
  SLOW,
  async () => {
    const filter = filterOf(`
    const said = { a: { values: [1, 2] }, b: { values: [3], to: ['c'] } }[tools.id] ?? { values: null };
    const heard = yield* tools.exchange('talk', said);
    yield* tools.exchange('hush', { values: null });
    tools.log({ heard, around: tools.neighbours, size: tools.size });`);
    const { folder, traffic } = await expectDriversAgree(sets({ ...LINE, 'filter.name': filter }));
    expect([...'abcd'].map((id) => logOf(folder, id).find(({ step }) => step === 2))).toMatchObject([
      { heard: [], around: ['b'], size: 4 },
      { heard: [{ from: 'a', values: [1, 2] }], around: ['a', 'c'] },
      { heard: [{ from: 'b', values: [3] }] },
      { heard: [] },
    ]);
    expect(traffic).toMatchObject({ realsPerStep: 3, packetsPerStep: 2, roundsPerStep: 2 });
  },
);

test('a filter has the scenario’s models at hand, in its own coordinates', async () => {
  const filter = filterOf(`
    const [x, y] = input.position;
    const { covariance, motion } = tools;
    tools.log({ expected: tools.expected([x + 3, y + 4]), covariance, motion, moved: tools.move([500, 7]) });`);
  const { steps } = await track({ 'filter.name': filter, 'measurement.model': 'range', 'motion.sigma': 0.5, steps: 1 });
  expect(steps[0].reports[7].journal.fields).toEqual({
    expected: [expect.closeTo(5, 9)],
    covariance: [[expect.closeTo(0.01, 9)]],
    motion: {
      transition: [
        [1, 0],
        [0, 1],
      ],
      noise: [
        [0.25, 0],
        [0, 0.25],
      ],
    },
    moved: [expect.closeTo(500, -1), expect.closeTo(7, -1)],
  });
});

test.each([
  [
    "if (tools.id < 'c') yield* tools.broadcast('some', [1]); yield* tools.broadcast('all', [1])",
    /b talks in phase "some" while its neighbour c is in "all"/,
  ],
  ["yield* tools.exchange('talk', { values: [1], to: ['d'] })", /must list neighbours of a, which are b/],
  ["yield* tools.exchange('talk', { values: [NaN] })", /phase talk returned NaN/],
  ['tools.log({ time: 1 })', /has a field "time" already/],
])('%s is refused', async (step, words) => {
  await expect(track({ ...LINE, 'filter.name': filterOf(step) })).rejects.toThrow(words);
});

/** Every sensor passes each one's values on, behind its rank, which gives an exact sum on a line of four. */
const RELAYED = moduleOf(`export const createSum = (tools) => function* (phase, values) {
  const known = new Map([[tools.id.charCodeAt(0), values]]);
  for (let round = 0; round < tools.parameters.hops; round++)
    for (const message of yield* tools.exchange(phase, { values: [...known].flat(2) }))
      for (let at = 0; at < message.values.length; at += 1 + values.length)
        known.set(message.values[at], message.values.slice(at + 1, at + 1 + values.length));
  return values.map((_, i) => [...known.keys()].sort().reduce((sum, key) => sum + known.get(key)[i], 0));
};`);

test.each(['lc-dpf', 'lc-dpf-na', 'dpf-1', 'dpf-2', 'lean'])(
  'a user’s exact sum gives %s the track of the tree',
  async (name) => {
    const settings = { ...LINE, 'filter.name': name, 'measurement.model': 'range', 'measurement.sigma': 0.5, steps: 5 };
    const own = await track({ ...settings, 'consensus.method': RELAYED, 'consensus.parameters.hops': 3 });
    expect(own.armse / (await track({ ...settings, 'consensus.method': 'tree' })).armse).toBeCloseTo(1, 1);
  },
);

test('a sum that gives too few values is named', async () => {
  const method = moduleOf('export const createSum = () => function* () { return [1]; };');
  await expect(track({ ...LINE, 'consensus.method': method })).rejects.toThrow(
    /own.mjs: its sum returned 1: expected 5/,
  );
});

test('gossip tracks nearly as well as Metropolis, with one message a sensor and round, and no zeros sent', async () => {
  const [gossip, plain] = await Promise.all(
    ['gossip', 'metropolis'].map((method) => track({ 'filter.name': 'lean', 'consensus.method': method, steps: 30 })),
  );
  expect(gossip.armse / plain.armse).toBeLessThan(1.2);
  expect(gossip.steps[9].reports[0].traffic).toMatchObject([{ messages: 20, reals: 20 * 6 }]);
});

testFirstOf([
  { 'consensus.method': 'gossip', 'faults.loss': 0.1, 'faults.burst': 3 },
  { 'wire.precision': 'int16', 'faults.loss': 0.2, 'faults.burst': 4 },
  { 'wire.precision': 'int8', 'filter.name': 'lc-dpf' },
])('both drivers agree with %j', async (settings) => {
  await expectDriversAgree(sets({ ...LINE, 'filter.name': 'lean', ...settings }));
});
