// A coordinator and its sensors as hosts start them, with no flag for TLS.
import { expect, test } from 'vitest';
import { logOf, scratch, start } from '../support/cli.js';
import { freePort, relayTo } from '../support/ports.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW } from '../support/tiers.js';

const recording = room(2, 'range', { steps: 8, count: 4 });

async function coordinated(change) {
  const cwd = scratch({ ...filesOf(recording), wrong: 'not the secret of this run' });
  const port = await freePort();
  const coordinator = start(['coordinator', 'scenario.yaml', '--port', `${port}`, '--out', 'run', '--json'], cwd);
  await coordinator.until(() => coordinator.output.stderr.includes('Waiting'), 'the coordinator');
  const url = `ws://127.0.0.1:${await relayTo(port, change)}`;
  const sensor = (id, ...more) => start(['sensor', '--id', id, '--coordinator', url, ...more], cwd);
  const logged = () => logOf(`${cwd}/run`, 'coordinator').map(({ msg }) => msg);
  return { coordinator, sensor, logged };
}

test('a relay sees no reading and no id, and a wrong secret is refused and logged', async () => {
  const seen = [];
  const { coordinator, sensor, logged } = await coordinated((bytes) => seen.push(bytes));
  expect(await sensor('a0', '--secret-file', 'wrong').ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the wrong secret'),
  });
  for (const { id } of recording.sensors) sensor(id);
  expect(JSON.parse((await coordinator.ended).stdout)).toMatchObject({ steps: 8, failures: [] });
  expect(logged()).toContain('refused a connection: the wrong secret');

  const traffic = Buffer.concat(seen);
  const asSent = ({ value }) => Buffer.from(Float64Array.of(Number(value.toPrecision(5))).buffer).reverse();
  expect(traffic.length).toBeGreaterThan(10_000);
  expect(recording.rows.filter((row) => traffic.includes(asSent(row)))).toEqual([]);
  expect(['observation', 'websocket', 'greeting'].filter((word) => traffic.includes(word))).toEqual([]);
});

test('a byte that is changed on the way closes the link', SLOW, async () => {
  let isChanged = false;
  const { coordinator, sensor, logged } = await coordinated((bytes, isFromCoordinator) => {
    if (isChanged || !isFromCoordinator || !logged().includes('step')) return;
    bytes[bytes.length - 20] ^= 1;
    isChanged = true;
  });
  const ends = await Promise.all(recording.sensors.map(({ id }) => sensor(id).ended));
  expect(ends.filter(({ stderr }) => stderr.includes('lost the coordinator'))).toHaveLength(1);
  expect(JSON.parse((await coordinator.ended).stdout).failures).toMatchObject([{ cause: 'closed' }]);
});
