import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, read, scratch } from '../support/cli.js';

test('a filter that ignores a swept key has one row, and each of the others is set against it', async () => {
  const command =
    'study --runs 2 --steps 5 --workers 1 --set network.grid=3 --filter lc-dpf,lean --sweep filter.degree=1,2';
  const folder = join(scratch(), 'study');
  const { differences, results } = await json([...command.split(' '), '--out', folder]);
  expect(results.map(({ filter, settings }) => [filter, settings['filter.degree']])).toEqual([
    ['lc-dpf', 1],
    ['lc-dpf', 2],
    ['lean', 'any'],
  ]);
  const pairs = differences.map(({ result, other }) => [result, other].sort().join());
  expect(pairs).toEqual(expect.arrayContaining(['0,2', '1,2']));
  expect(read(folder, 'armse-by-filter-degree.svg')).toContain('>lean: 0 of 2 runs lost<');
  expect(read(folder, 'rmse-by-step.svg')).toContain('>lc-dpf, degree 1:');
});
