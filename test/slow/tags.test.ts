import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, study } from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { filesOf, tagged } from '../support/rooms.js';

const inMemory = (files) =>
  run(join(scratch(files), 'scenario.yaml'), { inProcess: true, out: scratch(), set: { 'filter.name': 'lean' } });

test('twenty tags are each tracked as well as alone, in hardly more messages', async () => {
  const recording = tagged(21, 20);
  const together = await inMemory(recording.files);
  const alone = [];
  for (const each of recording.alone) alone.push(await inMemory(filesOf(each)));
  const ratios = alone.map(
    ({ armse }, t) => together.targets.find(({ target }) => target === `t${t + 1}`).armse / armse,
  );
  const grown = (key) => together.traffic[key] / alone[0].traffic[key];
  console.log(
    `worst error ratio ${Math.max(...ratios)}, messages ${grown('messagesPerStep')}, reals ${grown('realsPerStep')}`,
  );
  expect(Math.max(...ratios)).toBeLessThan(1.1);
  expect(grown('messagesPerStep')).toBeLessThan(1.2);
  expect(grown('realsPerStep')).toBeLessThan(1.1 * 20);
});

test('lc-dpf tracks two sources nearly as well as cpf', async () => {
  const scenario = { sources: 2, steps: 60, filter: { degree: 4 } };
  const [cpf, lcDpf] = (await study(scenario, { runs: 8, filters: ['cpf', 'lc-dpf'], out: scratch() })).results;
  expect(lcDpf.omat / cpf.omat).toBeLessThan(1.25);
});
