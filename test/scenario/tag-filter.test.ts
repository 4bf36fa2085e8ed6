import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createNetwork, run } from '../../src/index.js';
import { loadScenario } from '../../src/scenario/load.js';
import { tagFilter } from '../../src/scenario/tag-filter.js';
import { launch, MAIN, scratch } from '../support/cli.js';
import { tagged } from '../support/rooms.js';

const NAMES = ['phone:anna', 'phone:ben', 'node:hall', 'a.c', 'abc', 'aba'];

test.each([
  [{ only: ['phone:*'], ignore: ['*ben'] }, undefined, ['phone:anna']],
  [{ only: ['a.c', 'ab*ba', '*o*:*l'] }, undefined, ['node:hall', 'a.c']],
  [{ only: ['*:*'] }, 'espresense', ['phone:anna', 'phone:ben']],
  [{ ignore: [] }, 'espresense', NAMES],
])('%j with the format %s', (tags, format, kept) => {
  const scenario = loadScenario({ tags, network: { sensors: 's.csv' }, recording: { readings: 'r', step: 1, format } });
  expect(NAMES.filter(tagFilter(scenario))).toEqual(kept);
});

test('a tag that is left out takes no place, in a file, a stream and the library', async () => {
  const { files } = tagged(2, 3, 'range', { steps: 10 });
  const scenario = {
    ...JSON.parse(files['scenario.yaml']),
    filter: { name: 'lean' },
    tags: { ignore: ['*1'], most: 2 },
  };
  const cwd = scratch({ ...files, 'scenario.yaml': JSON.stringify(scenario) });
  const file = join(cwd, 'scenario.yaml');
  const piped = await launch('bash', ['-c', `node ${MAIN} track scenario.yaml < readings.csv`], cwd).ended;
  const network = await createNetwork(file);
  const readings = network.sensors.flatMap(({ id }) =>
    ['t1', 't2', 't3'].map((target) => ({ sensor: id, target, value: 5 })),
  );
  for (const tracked of [
    (await run(file, { inProcess: true, out: scratch() })).targets,
    piped.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
    network.step(readings).estimates,
  ]) {
    expect(new Set(tracked.map(({ target }) => target))).toEqual(new Set(['t2', 't3']));
  }
});
