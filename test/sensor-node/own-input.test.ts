import { expect, test } from 'vitest';
import { OwnInput } from '../../sensor-node/own-input.js';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { rosterNamed } from '../support/files.js';

const START = 1_700_000_000;

test.each([
  ['of a moment ago counts in its own step', START + 0.3, 2, ''],
  ['of 5 s ago is skipped as late', START - 5, undefined, '1 late reading'],
  ['of an uptime clock is stamped on arrival', 12.5, 3, ''],
  ['in local time is stamped on arrival', START + 3600.3, 3, ''],
  ['that is cut to the second is stamped on arrival', START, 3, ''],
  ['that is ahead counts, with a warning', START + 1.1, 5, 'ahead of the wall clock'],
])('a line with a time %s', (_, time, step, words) => {
  const [roster, skipped] = [rosterNamed(['a'], 'range'), new Skipped('it')];
  const reader = new StreamReader({ readings: '-', step: 0.25 }, roster, skipped, 0);
  const input = new OwnInput({ reader, roster, skipped }, 0.25, 4 * START);
  input.add(`${time},a,1.5\n`, START + 0.6);
  const steps = Array.from({ length: 8 }, () => input.close());
  expect(steps.find(({ readings }) => readings.length > 0)?.step).toBe(step);
  expect(skipped.notes()).toEqual(words ? [expect.stringContaining(words)] : []);
});
