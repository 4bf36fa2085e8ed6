import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Appender } from '../../../src/results/store/appender.js';
import { unguarded } from '../../../src/results/store/write-guard.js';
import { read, scratch, waitFor } from '../../support/cli.js';

test('text reaches its file though nothing follows it', async () => {
  const folder = scratch();
  const files = new Appender(folder, 'steps', unguarded);
  for (const text of 'abc') files.append('rows', text);
  await waitFor(() => read(folder, 'rows') === 'abc', 'the text');
  expect(files.close()).toBeUndefined();
});

test('a step is not marked as finished if its rows could not be written', () => {
  const folder = scratch();
  const files = new Appender(folder, 'steps', unguarded);
  let failure: unknown;
  try {
    for (const file of ['rows', 'no/such/log', 'steps']) files.append(file, 'a');
  } catch (error) {
    failure = error;
  }
  expect([files.close() ?? failure, existsSync(join(folder, 'steps'))]).toMatchObject([{ code: 'ENOENT' }, false]);
});
