import { expect, test } from 'vitest';
import { ratesOf } from '../../src/store/summary.js';
import { addTraffic, noTraffic } from '../../src/wire/tally.js';
import { track } from '../support/memory.js';

const GRID = { 'network.grid': 3, 'network.jitter': 0 };

/** Each row that carried values, with how many neighbours its sensor has. */
function rowsOf({ world, steps }, step: number, phase: string) {
  const rows = steps[step - 1].reports.flatMap((report, k) =>
    (report?.traffic ?? []).map((row) => ({ ...row, degree: world.layout.links[k].length })),
  );
  return rows.filter((row) => row.phase === phase && row.reals > 0);
}

test('a broadcast counts once as reals, and once for each neighbour as link reals', async () => {
  const rows = rowsOf(await track({ ...GRID, steps: 1 }), 1, 'likelihood');
  expect(rows).toHaveLength(9);
  for (const { reals, linkReals, degree } of rows) expect([reals, linkReals]).toEqual([15 * 28, 15 * 28 * degree]);
  // A 3 × 3 grid with its diagonals has 20 links.
  const total = rows.reduce((sum, row) => addTraffic(sum, row), noTraffic());
  expect(ratesOf(total, 15, true)).toMatchObject({ realsPerStep: 9 * 28, linkRealsPerStep: 2 * 20 * 28 });
});

test('a reading that is sent to one neighbour counts on that link alone', async () => {
  const rows = rowsOf(await track({ ...GRID, steps: 1, 'filter.name': 'cpf' }), 1, 'readings');
  expect(rows.map(({ reals, linkReals }) => [reals, linkReals])).toEqual(Array(8).fill([1, 1]));
});

test('the track that a restarted sensor asks for counts on every link that carries it', async () => {
  const run = await track({ ...GRID, steps: 3, 'faults.crashes': [{ sensor: 's01', step: 2, restart: 3 }] });
  const rows = rowsOf(run, 3, 'rejoin');
  expect(rows.length).toBeGreaterThanOrEqual(3);
  for (const { reals, linkReals, degree } of rows) expect(linkReals).toBe(reals * degree);
});
