// The paper's filter with one part changed.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, ROOT, read, refused, scratch, sets } from '../../support/cli.js';
import { track, worldOf } from '../../support/memory.js';
import { SLOW } from '../../support/tiers.js';

const example = (name) => join(ROOT, 'examples/parts', name);
const module = (text) => join(scratch({ 'own.mjs': text }), 'own.mjs');
const positions = ({ steps }) => steps.map(({ reports }) => reports.map(({ position }) => position));
const SMALL = { steps: 4, 'network.grid': 3 };

test('a quadratic basis gives the track of degree 2 on the same reals', async () => {
  const own = await track({ steps: 15, 'filter.basis': example('quadratic.js') });
  const builtIn = await track({ steps: 15, 'filter.degree': 2 });
  expect([own.realsPerStep, builtIn.realsPerStep]).toEqual([4125, 4125]);
  expect(own.armse / builtIn.armse).toBeCloseTo(1, 3);
});

test('a basis needs no constant, and is given the user’s coordinates and parameters', async () => {
  const basis = module(`export function basis(position, { corner }) {
    const [x, y] = position.map((value) => value - corner);
    if (Math.abs(x) > 50) throw new Error('not my coordinates');
    return [x, y, x * x, x * y, y * y];
  }`);
  const far = { ...SMALL, 'network.corner': [5e5, 5e5] };
  const own = await track({ ...far, 'filter.basis': basis, 'filter.parameters': { corner: 5e5 } });
  expect(own.armse / (await track({ ...far, 'filter.degree': 2 })).armse).toBeCloseTo(1, 3);
});

test('a basis of plain powers of map coordinates is refused', async () => {
  const far = { ...SMALL, 'network.corner': [5e5, 5e5], 'filter.basis': example('quadratic.js') };
  await expect(track(far)).rejects.toThrow('Subtract a nearby place');
});

test('a proposal takes the place of step 3, and of its traffic', async () => {
  const ranges = { steps: 20, 'measurement.model': 'range', 'measurement.sigma': 1 };
  const own = await track({ ...ranges, 'filter.proposal': example('wider.js') });
  expect([own.realsPerStep, own.lost]).toEqual([10_500, false]);
  expect(own.armse).toBeLessThan(1.2 * (await track(ranges)).armse);
});

test.each([{}, { 'filter.guards': false }, { 'motion.model': 'constant-velocity', 'network.corner': [0.1, 777.7] }])(
  'the steps of lcdpf/parts give the estimates of lc-dpf to the bit: %o',
  async (settings) => {
    const run = async (filter) =>
      read(
        (await json(['run', '--in-process', '--filter', filter, ...sets({ ...SMALL, ...settings })])).folder,
        'estimates.csv',
      );
    const [own, builtIn] = await Promise.all([example('paper.js'), 'lc-dpf'].map(run));
    expect(own).toBe(builtIn);
  },
);

test('a basis and a proposal work alike over sockets', SLOW, async () => {
  const settings = sets({ ...SMALL, 'filter.basis': example('quadratic.js'), 'filter.proposal': example('wider.js') });
  const runs = await Promise.all([[], ['--in-process']].map((how) => json(['run', ...how, ...settings])));
  expect(read(runs[0].folder, 'estimates.csv')).toBe(read(runs[1].folder, 'estimates.csv'));
});

const PARTS = JSON.stringify(join(ROOT, 'dist/src/parts.js'));
const filterThat = (body) =>
  `import { paperSteps } from ${PARTS};
  export function createFilter(tools) { const steps = paperSteps(tools); return function* () { ${body} }; }`;

test.each([
  ['filter.basis', 'let n = 1; export const basis = () => Array(n++).fill(1);', /basis returned .*expected \d finite/],
  ['filter.basis', 'export const basis = () => Array(201).fill(1);', /201 functions, more than filter.particles/],
  ['filter.basis', 'export const other = 1;', /must export a function basis/],
  ['filter.proposal', 'export const createProposal = () => function* () {};', /the proposal's mean returned/],
  [
    'filter.proposal',
    'export const createProposal = () => function* ({ mean }) { return { mean, covariance: [[0, 0], [0, 1]] }; };',
    /variance of 0/,
  ],
  ['filter.name', filterThat('steps.predict(); yield* steps.likelihoodConsensus();'), /before this step's draw/],
  ['filter.name', filterThat('steps.draw(steps.predict()); steps.weigh([0]);'), /each of the 200 particles/],
])('a mistake in the module of %s is named: %s', async (key, text, message) => {
  await expect(track({ ...SMALL, [key]: module(text) })).rejects.toThrow(message);
});

test('a part that would go unused, or lose its digits, is refused', async () => {
  const own = { 'filter.basis': example('quadratic.js') };
  const recording = join(ROOT, 'examples/recording/scenario.yaml');
  expect(await refused(['run', recording, '--filter', 'lc-dpf', ...sets(own)])).toMatch(
    /filter.basis.*Set learn to false/,
  );
  expect(() => worldOf({ ...own, 'wire.precision': 'int16' })).toThrow('need float64');
});

test('each rule of dpf-2 sends the paper’s reals, and counts the prediction and the readings as it says', async () => {
  const [increments, average, product] = await Promise.all(
    ['increments', 'average', 'product'].map((rule) =>
      track({
        steps: 1,
        'filter.name': 'dpf-2',
        'filter.fusion': rule,
        'measurement.model': 'range',
        'measurement.sigma': 2,
      }),
    ),
  );
  const variance = (run) => positions(run)[0][12].covariance[0][0];
  expect([increments, average, product].map(({ realsPerStep }) => realsPerStep)).toEqual([1875, 1875, 1875]);
  expect(variance(average) / variance(product)).toBeCloseTo(25, 6);
  expect(variance(increments)).toBeLessThan(0.8 * variance(average));
  expect(variance(increments)).toBeGreaterThan(5 * variance(product));
});

test('a sum of one’s own gets the step, the degrees, a log and the paper’s sum', async () => {
  const own = await track({ ...SMALL, steps: 6, 'consensus.method': example('warm-up.js'), 'consensus.rounds': 4 });
  const builtIn = await track({ ...SMALL, steps: 5, 'consensus.rounds': 8 });
  expect(positions(own).slice(0, 5)).toEqual(positions(builtIn));
  expect([own.setupReals, own.steps[5].reals]).toEqual([9, builtIn.realsPerStep / 2]);
  expect(own.steps.map(({ reports }) => reports[0].journal.fields.roundsPerSum)).toEqual([8, 8, 8, 8, 8, 4]);
});

const SET_UP = `export function* setUp(tools) {
  return (yield* tools.exchange('hello', { values: [1, 2] })).length;
}`;

test.each([
  [
    'filter.name',
    `export const createFilter = (tools, heard) => function* () { tools.log({ heard }); return tools.prior; };`,
  ],
  [
    'consensus.method',
    `export const createSum = (tools, heard) => function* (_, values) { tools.log({ heard }); return values; };`,
  ],
])('an exchange in the setUp of a %s counts as set-up, and its result is handed on', async (key, code) => {
  const { realsPerStep, setupReals, steps, world } = await track({ ...SMALL, [key]: module(`${SET_UP}\n${code}`) });
  expect([setupReals, realsPerStep]).toEqual([9 * 3, 0]);
  expect(steps[0].reports.map(({ journal }) => journal.fields.heard)).toEqual(
    world.briefings.map(({ neighbours }) => neighbours.length),
  );
});
