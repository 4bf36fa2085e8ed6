import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { json, read, sets } from '../support/cli.js';
import { LINE } from '../support/drivers.js';

const linksOf = (folder) => parse(read(folder, 'links.csv'), { columns: true, cast: true });
const sumOf = (rows, key) => rows.reduce((sum, row) => sum + row[key], 0);

test('links.csv adds up to the summary, and with the signs of life to what the sockets counted', async () => {
  const { folder, steps, traffic } = await json([
    'run',
    ...sets({ ...LINE, 'filter.name': 'lean', 'faults.loss': 0.2 }),
  ]);
  const rows = linksOf(folder);
  const { messagesPerStep = 0, bytesPerStep = 0 } = traffic.phases.liveness ?? {};
  expect(['reals', 'messages', 'bytes'].map((key) => sumOf(rows, key) / steps)).toEqual(
    [
      traffic.linkRealsPerStep,
      traffic.messagesPerStep - messagesPerStep,
      traffic.socketBytesPerStep - bytesPerStep,
    ].map((each) => expect.closeTo(each, 9)),
  );
  expect([rows.length, sumOf(rows, 'lost') > 0]).toEqual([6, true]);
});

test('a loss is on the row of the direction that had it', async () => {
  const links = [{ from: 'b', to: 'c', loss: 1 }];
  const { folder } = await json(['run', '--in-process', ...sets({ ...LINE, 'faults.links': links })]);
  expect(linksOf(folder).filter(({ lost }) => lost > 0)).toMatchObject([
    { from: 'b', to: 'c', messages: 360, lost: 360 },
  ]);
});
