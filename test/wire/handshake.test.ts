import { execFileSync } from 'node:child_process';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { dial } from '../../src/wire/dial.js';
import { differenceOf } from '../../src/wire/handshake.js';
import { listen } from '../../src/wire/listen.js';
import { byCertificates, bySecret } from '../../src/wire/security.js';
import { read, scratch, waitFor } from '../support/cli.js';

const credentials = { secret: () => 'a secret for these tests only', security: bySecret() };

function certified() {
  const cwd = scratch();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -keyout key -out cert';
  execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
  return {
    ...credentials,
    security: byCertificates({ cert: read(cwd, 'cert'), key: read(cwd, 'key'), ca: read(cwd, 'cert') }),
  };
}

async function listening(options = {}) {
  const [said, callers] = [[], []];
  const { port, close } = await listen({
    host: '127.0.0.1',
    port: 0,
    name: 'b',
    credentials,
    refuses: () => undefined,
    onConnection: (caller, { ws }) => callers.push(caller) && ws.close(),
    onStranger: (_, reason) => said.push(reason),
    ...options,
  });
  onTestFinished(close);
  const call = (given = {}, own = credentials, host = '127.0.0.1') =>
    dial(`ws://${host}:${port}`, { dialler: 'a', listener: 'b', ...given }, own, () => {});
  return { port, call, callers, said, first: () => waitFor(() => said[0], 'a refusal', 10) };
}

test('both ends name the terms that differ, and the listener only once', async () => {
  const { call, callers, said } = await listening({ terms: { 'recording.step': '1', seed: '1' } });
  for (const _ of [1, 2])
    await expect(call({ terms: { 'recording.step': '2', seed: '1' } })).rejects.toThrow(
      /^recording.step is 2 here, and 1 at b\./,
    );
  expect(said).toEqual([expect.stringMatching(/^recording.step is 1 here, and 2 at a\./)]);
  await call({ terms: { 'recording.step': '1', seed: '1' } });
  expect(callers).toEqual(['a']);
});

test('another release is named alone', () => {
  const greeting = { name: 'a', terms: { 'the release': '9.0.0', seed: '2' } };
  expect(differenceOf({ seed: '1' }, greeting)).toMatch(
    /^the release is [\d.]+ here, and 9.0.0 at a. Upgrade the older one$/,
  );
});

test('a process of release 0.1.0, which speaks in the clear, is to be upgraded, whichever end dials', async () => {
  const { port, first } = await listening();
  await expect(once(new WebSocket(`ws://127.0.0.1:${port}`), 'open')).rejects.toThrow();
  expect(await first()).toMatch(/0\.1\.0.*Upgrade it/);
  const earlier = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => earlier.close());
  await once(earlier, 'listening');
  const url = `ws://127.0.0.1:${earlier.address().port}`;
  await expect(dial(url, { dialler: 'a', listener: 'b' }, credentials, () => {})).rejects.toThrow(
    /0\.1\.0.*Upgrade it/,
  );
});

test('a sensor at another’s address is named', async () => {
  await expect((await listening()).call({ listener: 'c' })).rejects.toThrow('b answers there');
});

test('a certificate does not stand in for the secret, and both ends need one', async () => {
  const own = certified();
  const { call, callers } = await listening({ credentials: own });
  await expect(call({}, { ...own, secret: () => 'another secret, as long' })).rejects.toThrow('the wrong secret');
  await expect(call()).rejects.toThrow('only one end has certificates');
  await expect((await listening()).call({}, own)).rejects.toThrow('only one end has certificates');
  await call({}, own);
  expect(callers).toEqual(['a']);
});

const isMappedToLoopback = (await lookup(hostname()).catch(() => undefined))?.address.startsWith('127.');

test.runIf(isMappedToLoopback && hostname() !== 'localhost')(
  'a host’s name that is mapped to loopback stands for all its addresses',
  async () => {
    const { call, callers } = await listening({ host: hostname() });
    await call({}, credentials, '127.0.0.9');
    expect(callers).toEqual(['a']);
  },
);
