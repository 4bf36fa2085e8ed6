import { expect, test } from 'vitest';
import { ratesOf } from '../../src/results/store/summary.js';
import { encodeFrame } from '../../src/wire/codec.js';
import { addTraffic, noTraffic, Tally } from '../../src/wire/tally.js';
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

test('each copy of a frame counts, on every link and on the air', () => {
  const frame = { step: 1, round: 1, phase: 'p', values: new Float64Array(20), copies: 3 };
  const tally = new Tally({
    index: 3,
    neighbours: [0, 1, 2, 4, 5],
    shared: { precision: 'float64', radio: 'ieee-802.15.4' },
  });
  tally.sent({ frame }, [0, 1, 2, 3, 4]);
  const size = encodeFrame(frame, 'float64').length;
  const [row] = tally.take().traffic;
  expect(row).toMatchObject({
    reals: 60,
    linkReals: 300,
    messages: 15,
    bytes: 3 * (5 * (size + 4) + 2 * 4),
    packets: 6,
  });
  expect(row.airSeconds).toBeCloseTo(3 * 32e-6 * (size + 2 * 17 + 9), 9);
});
