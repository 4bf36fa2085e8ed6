import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launch, MAIN, ROOT, read, scratch, waitFor } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';

const has = (program) => spawnSync('which', [program]).status === 0;
const linesOf = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));

/** Feeds the target at its start until it is found, and then falls silent until that shows. */
async function expectTracked(recording, send: () => void, heard: () => string) {
  const latest = () => linesOf(heard()).at(-1) ?? {};
  const feeding = setInterval(send, 100);
  onTestFinished(() => clearInterval(feeding));
  const [x, y] = recording.at(0);
  await waitFor(() => latest().trusted && Math.hypot(latest().x - x, latest().y - y) < 1.5, 'the target', 60);
  clearInterval(feeding);
  const found = latest();
  await waitFor(() => latest().trusted === false, 'positions in the silence', 60);
  return found;
}

/** Starts one on loopback, and gives the clients' arguments for it. */
async function broker() {
  const probe = createServer();
  const port = await new Promise((done) => probe.listen(0, '127.0.0.1', () => done(probe.address().port)));
  await new Promise((done) => probe.close(done));
  const cwd = scratch({ 'broker.conf': `listener ${port} 127.0.0.1\nallow_anonymous true\n` });
  const { output, until } = launch('mosquitto', ['-c', 'broker.conf'], cwd);
  await until(() => output.stderr.includes('running'), 'the broker');
  return ['-h', '127.0.0.1', '-p', String(port)];
}

test.runIf(has('mosquitto') && has('jq')).each(['the tracker', 'the whole pipe'])(
  'the manual’s pipe names only trusted rooms, and clears its topic when %s is killed (needs mosquitto and jq)',
  async (killed) => {
    const [, scenario, pipe] = /```yaml\n(# rooms.yaml[^`]*)```\s*```bash\n([^`]*)```/.exec(read(ROOT, 'docs/live.md'));
    const nodes = { a: [0, 0], b: [10, 0], c: [10, 6], d: [0, 4], e: [4, 3] };
    const sensors = Object.entries(nodes).map(([id, place]) => `${id},${place}\n`);
    const cwd = scratch({ 'rooms.yaml': scenario, 'rooms.csv': `sensor,x,y\n${sensors.join('')}` });
    const at = await broker();
    const command = pipe
      .replace(/mosquitto_[ps]ub/g, `$& ${at.join(' ')}`)
      .replace(
        'lcdpf track',
        `sh -c 'echo $$$$ > pid; exec "$@"' - ${process.execPath} ${MAIN} track --set recording.step=0.2 --set tags.silence=4`,
      );
    // In a group of its own, so that all its stages can be ended.
    const { child } = launch('setsid', ['bash', '-c', command], cwd);
    onTestFinished(() => void spawnSync('bash', ['-c', `kill -KILL -- -${child.pid}`]));
    const reader = launch('mosquitto_sub', [...at, '-F', '[%p]', '-t', 'lcdpf/room'], cwd);
    const heard = (name) => reader.until(() => reader.output.stdout.endsWith(`[${name}]\n`), name, 60);
    const publishers = Object.keys(nodes).map((id) =>
      launch('mosquitto_pub', [...at, '-l', '-t', `espresense/devices/phone:anna/${id}`], cwd, {}, 'pipe'),
    );
    const { random } = room(1);
    let place = [2, 1.5];
    const feeding = setInterval(() => {
      for (const [k, [x, y]] of Object.values(nodes).entries()) {
        const rssi = -59 - 20 * Math.log10(Math.hypot(x - place[0], y - place[1])) + random.normal();
        publishers[k].child.stdin.write(`${JSON.stringify({ rssi })}\n`);
      }
    }, 100);
    onTestFinished(() => clearInterval(feeding));
    await heard('kitchen');
    place = [8, 3];
    await heard('lounge');
    clearInterval(feeding);
    await heard('unknown');
    await heard('away');
    const retained = async () =>
      (await launch('mosquitto_sub', [...at, '-t', 'lcdpf/room', '-W', '1'], cwd).ended).stdout;
    expect(await retained()).toBe('away\n');
    process.kill(killed === 'the tracker' ? Number(read(cwd, 'pid')) : -child.pid, 'SIGKILL');
    await heard('');
    expect(await retained()).toBe('');
  },
);

test.runIf(has('mosquitto'))(
  'ESPresense comes in from a broker, and positions go back to it (needs mosquitto)',
  async () => {
    const recording = room(1, 'rssi');
    const scenario = { ...recording.scenario, recording: { format: 'espresense', step: 0.2 } };
    const cwd = scratch({
      ...filesOf(recording),
      'home.yaml': JSON.stringify(scenario),
    });
    const at = await broker();
    const reader = launch('mosquitto_sub', [...at, '-t', 'lcdpf/position'], cwd);
    const stages = [
      launch('mosquitto_sub', [...at, '-v', '-t', 'espresense/devices/#'], cwd),
      launch(process.execPath, [MAIN, 'track', 'home.yaml', '--filter', 'lean'], cwd, {}, 'pipe'),
      launch('mosquitto_pub', [...at, '-l', '-t', 'lcdpf/position'], cwd, {}, 'pipe'),
    ];
    for (const i of [0, 1]) stages[i].child.stdout.pipe(stages[i + 1].child.stdin);
    const rooms = recording.sensors.map(({ id }) =>
      launch('mosquitto_pub', [...at, '-l', '-t', `espresense/devices/phone/${id}`], cwd, {}, 'pipe'),
    );
    const send = () => {
      for (const [k, sensor] of recording.sensors.entries()) {
        rooms[k].child.stdin.write(
          `${JSON.stringify({ id: 'phone', rssi: recording.exact(sensor, 0) + recording.random.normal() })}\n`,
        );
      }
    };
    expect((await expectTracked(recording, send, () => reader.output.stdout)).target).toBe('phone');
  },
);

test.runIf(has('script'))('a DWM1001’s lines are read from a terminal (needs script)', async () => {
  const recording = room(2, 'range');
  const cwd = scratch({
    'tag.yaml': 'network: {range: 30}\nmeasurement: {model: range}\nrecording: {format: dwm1001, step: 0.1}\n',
  });
  const terminal = launch(
    'script',
    ['-qefc', `stty -echo; ${process.execPath} ${MAIN} track tag.yaml --filter lean`, '/dev/null'],
    cwd,
    {},
    'pipe',
  );
  const anchors = () =>
    recording.sensors.map((sensor, k) => {
      const range = recording.exact(sensor, 0) + 0.03 * recording.random.normal();
      return `AN${k},000${k},${sensor.x.toFixed(2)},${sensor.y.toFixed(2)},0.00,${range.toFixed(2)}`;
    });
  await expectTracked(
    recording,
    () => terminal.child.stdin.write(`DIST,${recording.count},${anchors()}\r`),
    () => terminal.output.stdout,
  );
  terminal.child.stdin.write('\x04');
  expect((await terminal.ended).status).toBe(0);
});

test.runIf(has('socat'))(
  'the manual’s script for a port turns the ranges on, and never off (needs socat)',
  async () => {
    const [, script] = /```bash\n(# port.sh[^`]*)```/.exec(read(ROOT, 'docs/live.md'));
    const cwd = scratch({ 'port.sh': script });
    const device = launch('socat', ['pty,link=port', '-'], cwd, {}, 'pipe');
    const toggles = () => device.output.stdout.split('lec\r').length - 1;
    const ranging = setInterval(() => toggles() % 2 === 1 && device.child.stdin.write('DIST,0\r\n'), 100);
    onTestFinished(() => clearInterval(ranging));
    await waitFor(() => existsSync(join(cwd, 'port')), 'the port');
    for (const _ of ['plugged in', 'restarted']) {
      expect((await launch('sh', ['port.sh', 'port'], cwd).ended).status).toBe(0);
      expect(toggles()).toBe(1);
    }
  },
);
