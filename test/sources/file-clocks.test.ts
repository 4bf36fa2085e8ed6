import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { fileWorld, scenarioOf } from '../support/kinds.js';

/** The findings on a file for each of these: a sensor, and the first and last of its times. */
async function findingsOn(...spans) {
  const files = spans.map(([id, first, last], n) => [
    `${n}.csv`,
    `time,sensor,value\n${first},${id},1\n${last},${id},1\n`,
  ]);
  const folder = scratch(Object.fromEntries(files));
  const scenario = scenarioOf('', { model: 'range' }, { step: 60 });
  scenario.recording.readings = files.map(([name]) => `${folder}/${name}`);
  return (await fileWorld(scenario)).recorded.findings;
}

test.each([100, 30_000])('a file of %i s that is stamped an hour ahead is named', async (last) => {
  expect(await findingsOn(['a', 0, last], ['b', 1, last], ['c', 3601, last + 3600], ['d', 2, last - 9])).toEqual([
    { kind: 'clock', sensors: ['c'], message: expect.stringMatching(/2\.csv seems to be .* ahead of/) },
  ]);
});

test('a later file of the same sensor, a late start and receivers along a river are no such thing', async () => {
  expect(await findingsOn(['a', 0, 900], ['b', 0, 900], ['c', 0, 900], ['c', 3600, 4500])).toEqual([]);
  expect(await findingsOn(['a', 0, 9000], ['b', 0, 9000], ['c', 3600, 9000])).toEqual([]);
  expect(await findingsOn(['a', 0, 900], ['b', 600, 1500], ['c', 1200, 2100])).toEqual([]);
});
