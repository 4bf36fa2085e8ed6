import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { json, logOf, read, sets } from '../../support/cli.js';
import { LINE } from '../../support/drivers.js';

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

test('a loss is on the row of the direction that had it, and the paper’s step takes 30 rounds', async () => {
  const links = [{ from: 'b', to: 'c', loss: 1 }];
  const { folder, traffic } = await json(['run', '--in-process', ...sets({ ...LINE, 'faults.links': links })]);
  expect(linksOf(folder).filter(({ lost }) => lost > 0)).toMatchObject([
    { from: 'b', to: 'c', messages: 360, lost: 360 },
  ]);
  expect(traffic.roundsPerStep).toBe(30);
});

test('a sum on a tree takes twice its depth in rounds, and a debug log has what was sent to whom', async () => {
  const settings = { ...LINE, 'filter.name': 'dpf-2', 'consensus.method': 'tree', 'log.level': 'debug' };
  const { folder, traffic, nees } = await json(['run', '--in-process', ...sets(settings)]);
  expect([traffic.roundsPerStep, nees > 0]).toEqual([4, true]);
  const sent = logOf(folder, 'a').find(({ step, reals }) => step === 1 && reals === 5);
  expect(sent).toMatchObject({ msg: 'round', to: ['b'], values: Array(5).fill(expect.any(Number)) });
});
