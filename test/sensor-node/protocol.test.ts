// A real sensor process, with the test as its coordinator and its neighbour, and a real coordinator with test sensors.
import { once } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { decode, decodeMessage, encode, encodeFrame, MAX_FRAME_BYTES } from '../../src/wire/codec.js';
import { dial } from '../../src/wire/dial.js';
import { listen } from '../../src/wire/listen.js';
import { bySecret, PLAIN } from '../../src/wire/security.js';
import { isAlive, json, lastStep, lcdpf, logOf, read, scratch, sets, start } from '../support/cli.js';
import { worldOf } from '../support/memory.js';
import { freePort } from '../support/ports.js';

const SECRET = 'a secret for these tests only';
const credentials = { secret: () => SECRET, security: bySecret() };
const cwd = scratch({ 'lcdpf.secret': SECRET });

async function connect(url, dialler, listener) {
  const heard = [];
  let socket: WebSocket;
  await dial(url, { dialler, listener }, credentials, ({ ws }) => {
    socket = ws.on('message', (data) => heard.push(data));
  });
  return { ws: socket, heard };
}

describe('a sensor', () => {
  const answers = [];
  let sensor;
  let control;
  let server;
  let url;
  let step = 0;
  const logged = () =>
    sensor.output.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg);
  const answer = async (type) =>
    answers.splice((await sensor.until(() => answers.findIndex((a) => a.type === type) + 1, type)) - 1, 1)[0];
  const frame = (round, values = [1, 1, 1, 0, 1], at = step) =>
    encodeFrame({ step: at, round, phase: 'fusion', values: Float64Array.from(values) }, 'float64');
  const command = () => control.send(encode({ type: 'step', step, observation: { readings: [], position: [0, 0] } }));

  beforeAll(async () => {
    const file = join(scratch({ 's.csv': 'sensor,x,y\na,0,0\nb,9,9\n' }), 's.csv');
    const world = await worldOf({ 'network.sensors': file, 'filter.name': 'dpf-2', 'consensus.rounds': 2 });
    const port = await freePort();
    sensor = start(['sensor', '--id', 'b', '--coordinator', `ws://127.0.0.1:${port}`], cwd);
    await sensor.until(() => sensor.output.stdout.includes('retrying for 120 s'), 'the sensor to start first');
    const onConnection = (_, { ws }) => {
      control = ws.on('message', (data) => answers.push(decode(data)));
    };
    server = await listen({
      host: '127.0.0.1',
      port,
      name: '',
      credentials,
      refuses: () => undefined,
      onConnection,
      onStranger() {},
    });
    url = `ws://127.0.0.1:${(await answer('hello')).port}`;
    const neighbours = [{ id: 'a', plan: world.faults[1].links[0] }];
    control.send(
      encode({
        type: 'assign',
        briefing: world.briefings[1],
        neighbours,
        step: 0,
        timeoutMs: 60_000,
        delayMs: 0,
        logLevel: 'debug',
        trace: 'all',
      }),
    );
    await answer('assigned');
    command();
    await answer('done');
  });
  afterAll(() => {
    control.terminate();
    server.close();
  });

  test('holds the frames of a neighbour that is a round and a step ahead', async () => {
    const { ws, heard } = await connect(url, 'a', 'b');
    step++;
    ws.send(frame(1));
    ws.send(frame(2));
    ws.ping();
    await once(ws, 'pong');
    expect(heard).toEqual([]);
    command();
    expect((await answer('done')).report.traffic.at(-1)).toMatchObject({ phase: 'fusion', delivered: 2, messages: 2 });
    await sensor.until(() => heard.length === 2, 'its frames');
    expect(heard.map((data) => decodeMessage(data, 'float64').round)).toEqual([1, 2]);
    expect(logged().filter((message) => message === 'round').length).toBe(3);
    ws.terminate();
  });

  test.each([
    ['is text', () => ['hello'], /it is text/],
    ['is truncated', () => [frame(1).subarray(0, 20)], /not MessagePack/],
    ['has a phase of no known number', () => [encode([step, 1, 127, null])], /no phase/],
    ['is oversized', () => [Buffer.alloc(MAX_FRAME_BYTES + 1)], /Max payload/],
    ['has the wrong length', () => [frame(1, [1, 2, 3])], /3 values are the wrong length/],
    ['holds NaN', () => [frame(1, [1, 1, Number.NaN, 0, 1])], /holds NaN/],
    ['is from far in the future', () => [frame(1, undefined, step + 5)], /too far ahead/],
    ['is out of turn', () => [frame(1), frame(1)], /round 1 came after round 1/],
    [
      'overfills the queue',
      () => Array.from({ length: 65 }, (_, i) => frame(i + 1, undefined, step + 1)),
      /more than 64/,
    ],
  ])('closes and logs a link whose frame %s, and finishes the step', async (_, bad, reason) => {
    const { ws, heard } = await connect(url, 'a', 'b');
    const closed = new Promise((done) => ws.on('close', done));
    step++;
    command();
    await sensor.until(() => heard.length > 0, 'its first frame');
    for (const data of bad()) ws.send(data);
    await closed;
    expect((await answer('done')).report.position.mean.every(Number.isFinite)).toBe(true);
    await sensor.until(
      () => logged().some((message) => message.startsWith('closed the link to a') && reason.test(message)),
      'the log line',
    );
  });

  test('refuses a caller that has the secret but is no neighbour', async () => {
    await expect(connect(url, 'z', 'b')).rejects.toThrow('not a neighbour');
  });

  test('exits when the coordinator goes', async () => {
    control.terminate();
    expect(await sensor.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('lost the coordinator') });
  });
});

test('a sensor gives up after the time that it states, and a port in use is named', async () => {
  const port = await freePort();
  expect(
    (await lcdpf(['sensor', '--id', 'a', '--wait', '1', '--coordinator', `ws://127.0.0.1:${port}`], cwd)).stderr,
  ).toMatch(/no coordinator .* after 1 s/);
  const server = createServer().listen(port, '127.0.0.1');
  expect(await lcdpf(['coordinator', '--port', `${port}`], cwd)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`port ${port}`),
  });
  server.close();
});

test('the coordinator tells a sensor its own model and readings, and never the truth or another’s', async () => {
  const settings = { 'network.grid': 2, steps: 4 };
  const coordinator = start(['coordinator', '--port', '0', '--out', scratch(), ...sets(settings)], cwd);
  const [url] = await coordinator.until(() => /ws:\S+/.exec(coordinator.output.stderr), 'the coordinator to listen');
  const world = await worldOf(settings);
  const report = { traffic: [], rounds: [], warnings: [], notices: [] };
  const replies = { assign: 'assigned', link: 'linked', step: 'done', stop: 'bye' };
  const sensors = await Promise.all(world.ids.map((id) => connect(url, id, '')));
  for (const { ws } of sensors) {
    ws.on('message', (data) =>
      ws.send(
        encode({
          step: 0,
          ...decode(data),
          type: replies[decode(data).type],
          report,
          unlinked: [],
          socketBytes: 0,
          outlasted: false,
        }),
      ),
    );
  }
  for (const { ws } of sensors) ws.send(encode({ type: 'hello', port: 1, pid: 1 }));
  expect((await coordinator.ended).status).toBe(0);

  const numbersIn = (value) => (typeof value === 'object' ? Object.values(value ?? {}).flatMap(numbersIn) : [value]);
  const snapshots = [...world.snapshots()];
  for (const [k, { heard }] of sensors.entries()) {
    const told = new Set(numbersIn(heard.map(decode)));
    const others = snapshots.flatMap(({ truth, observations }) => [
      truth,
      truth.map((x, i) => x + world.layout.origin[i]),
      observations.toSpliced(k, 1),
    ]);
    expect(
      numbersIn(snapshots.map(({ observations }) => observations[k].readings)).every((value) => told.has(value)),
    ).toBe(true);
    // Whole numbers, such as a position clamped to the field's edge, occur by chance.
    expect(numbersIn(others).filter((value) => told.has(value) && !Number.isInteger(value))).toEqual([]);
  }
});

describe('in a real run', () => {
  const settings = { 'network.grid': 3, 'filter.name': 'lean', steps: 50, 'faults.delay': 0.01 };
  const run = join(scratch(), 'run');
  const portOf = (name) => logOf(run, name).find(({ msg }) => msg === 'listening').port;
  let running;
  let pid;

  // One sensor is paused, so the run lasts as long as these tests need.
  beforeAll(async () => {
    running = start(['run', '--out', run, ...sets({ ...settings, 'wire.timeout': 60 })]);
    await running.until(() => lastStep(run) >= 1, 'step 1');
    pid = logOf(run, 's09')[0].pid;
    process.kill(pid, 'SIGSTOP');
  });
  afterAll(() => isAlive(pid) && process.kill(pid, 'SIGKILL'));

  test.runIf(process.platform === 'linux')(
    'a sensor is connected to its neighbours and the coordinator, and to no one else',
    () => {
      const { sensors, links } = JSON.parse(read(run, 'run.json'));
      const owners = new Map();
      for (const name of ['coordinator', ...sensors.map(({ id }) => id)]) {
        const folder = `/proc/${logOf(run, name)[0].pid}/fd`;
        for (const fd of readdirSync(folder)) owners.set(readlinkSync(join(folder, fd)), name);
      }
      const table = read('/proc/net/tcp')
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/\s+/));
      const ends = new Map(
        table.map(([, local, remote, , , , , , , inode]) => [`${local} ${remote}`, owners.get(`socket:[${inode}]`)]),
      );
      const ours = [...ends].filter(([, owner]) => owner);
      expect(ours.every(([pair]) => pair.startsWith('0100007F:'))).toBe(true);
      const found = ours
        .filter(([pair]) => !pair.endsWith(':0000'))
        .map(([pair, owner]) => [owner, ends.get(pair.split(' ').reverse().join(' '))].sort().join());
      const allowed = [
        ...links.map((pair) => pair.map((k) => sensors[k].id).join()),
        ...sensors.map(({ id }) => `coordinator,${id}`),
      ];
      expect([...new Set(found)].sort()).toEqual(allowed.sort());
    },
  );

  test.each(['coordinator', 's05'])('%s refuses and logs strangers', async (name) => {
    const url = `ws://127.0.0.1:${portOf(name)}`;
    await expect(
      dial(
        url,
        { dialler: 's01', listener: name === 's05' ? name : '' },
        { ...credentials, security: PLAIN },
        () => {},
      ),
    ).rejects.toThrow('the wrong secret');
    await expect(once(new WebSocket(url, { origin: 'http://localhost' }), 'open')).rejects.toThrow('403');
    expect((await fetch(url.replace('ws', 'http'))).status).toBe(426);
    await expect(once(new WebSocket(url), 'open')).rejects.toThrow('403');
    await expect(once(new WebSocket(url, { headers: { long: 'x'.repeat(1 << 15) } }), 'open')).rejects.toThrow();
    const reasons = () => logOf(run, name).filter(({ msg }) => msg.startsWith('refused a connection'));
    await running.until(() => reasons().length === 5, 'five refusals in the log');
    expect(
      reasons()
        .map(({ msg }) => msg)
        .join(),
    ).toMatch(/wrong secret.*web page.*not a WebSocket.*Upgrade it.*not HTTP/);
  });

  test('and none of that changes an estimate', async () => {
    process.kill(pid, 'SIGCONT');
    expect((await running.ended).status).toBe(0);
    expect(read(run, 'estimates.csv')).toBe(
      read((await json(['run', '--in-process', ...sets(settings)])).folder, 'estimates.csv'),
    );
  });
});
