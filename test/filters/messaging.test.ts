import { join } from 'node:path';
import { expect, test } from 'vitest';
import { logOf, scratch, sets } from '../support/cli.js';
import { expectDriversAgree, LINE } from '../support/drivers.js';
import { track } from '../support/memory.js';

const moduleOf = (text: string) => join(scratch({ 'own.mjs': text }), 'own.mjs');
const filterOf = (step: string) =>
  moduleOf(`export const createFilter = (tools) => function* (input) { ${step}; return tools.prior; };`);

test('a filter addresses a neighbour, stays silent, learns who spoke and logs it, alike in both drivers', async () => {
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
});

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
