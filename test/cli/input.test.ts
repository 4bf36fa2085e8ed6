import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, MAIN, scratch } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';

const hasScript = process.platform === 'linux' && spawnSync('which', ['script']).status === 0;

/** A network of one sensor, which reads `port` in this folder. */
async function sensorIn(cwd: string, nodeFlags = []) {
  const probe = createServer();
  const port = await new Promise((done) => probe.listen(0, '127.0.0.1', () => done(probe.address().port)));
  await new Promise((done) => probe.close(done));
  await writeFile(join(cwd, 'secret'), 'a secret of the tests, and long enough');
  await writeFile(
    join(cwd, 's.csv'),
    `sensor,x,y,address\na,0,0,ws://127.0.0.1:${port}\nb,5,0,ws://127.0.0.1:${port}\n`,
  );
  await writeFile(
    join(cwd, 's.yaml'),
    '{network: {sensors: s.csv}, measurement: {model: range}, recording: {step: 0.1}, filter: {name: lean}, zones: {all: [[-99, -99], [99, -99], [0, 99]]}}',
  );
  const args = ['sensor', '--id', 'a', '--scenario', 's.yaml', '--secret-file', 'secret', '--input', 'port'];
  const sensor = launch(process.execPath, [...nodeFlags, MAIN, ...args], cwd);
  const logged = (words: string) => sensor.until(() => sensor.output.stderr.includes(words), words, 30);
  await logged('listening');
  return { ...sensor, logged };
}

/** A terminal under the name `port`, which is typed into through `child.stdin` and unplugged by killing `child`. */
async function plugIn(cwd: string) {
  rmSync(join(cwd, 'port'), { force: true });
  const device = launch('script', ['-qc', 'stty raw -echo; ln -s $(tty) port; sleep 60', '/dev/null'], cwd, {}, 'pipe');
  await device.until(() => existsSync(join(cwd, 'port')), 'the terminal');
  return device.child;
}

test.each([
  ['SIGTERM', []],
  ['SIGINT', [1.25, 2.25]],
])('%s ends a sensor whose pipe is silent, after a writer for each of %j', async (signal, values) => {
  const cwd = scratch();
  execFileSync('mkfifo', [join(cwd, 'port')]);
  const { child, ended, logged } = await sensorIn(cwd);
  for (const value of values) {
    await writeFile(join(cwd, 'port'), `${value}\n`);
    await logged(`"reading":${value}`);
  }
  child.kill(signal);
  expect((await ended).status).toBe(0);
});

test.runIf(hasScript)(
  'a sensor opens a device again that was unplugged, and takes no half line for a reading',
  async () => {
    const cwd = scratch();
    const first = await plugIn(cwd);
    const { child, ended, logged } = await sensorIn(cwd);
    first.stdin.write('1.25\r\n3');
    await logged('"reading":1.25');
    first.kill('SIGKILL');
    await logged('tried again');
    const second = await plugIn(cwd);
    await logged('open again');
    second.stdin.write('2.25\r\n');
    await logged('"reading":2.25');
    child.kill('SIGTERM');
    const { status, stderr } = await ended;
    expect([status, stderr.includes('"reading":3')]).toEqual([0, false]);
  },
);

test.runIf(hasScript)('`track` ends in order when its device is unplugged', async () => {
  const files = filesOf(room(2, 'range', { steps: 5 }));
  const cwd = scratch(files);
  const device = await plugIn(cwd);
  const { ended, output, until } = launch('bash', ['-c', `exec node ${MAIN} track scenario.yaml < port`], cwd);
  device.stdin.write(files['readings.csv']);
  await until(() => output.stdout, 'a position');
  device.kill('SIGKILL');
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

test('a sensor’s lines have a zone, and an age once it has had a reading', async () => {
  const cwd = scratch();
  execFileSync('mkfifo', [join(cwd, 'port')]);
  const { child, output, until } = await sensorIn(cwd);
  await writeFile(join(cwd, 'port'), '1.25\n');
  await until(() => /"age":0\.\d+,"zone":"all"/.test(output.stdout), 'such a line', 30);
  child.kill();
});

test('a sensor whose clock is set back an hour uses its readings again', async () => {
  const cwd = scratch();
  execFileSync('mkfifo', [join(cwd, 'port')]);
  const clock = 'let by=0;const{now}=Date;Date.now=()=>now()-by;process.on("SIGUSR2",()=>by=36e5)';
  const { child, logged } = await sensorIn(cwd, ['--import', `data:text/javascript,${clock}`]);
  await writeFile(join(cwd, 'port'), '1.25\n');
  await logged('"reading":1.25');
  child.kill('SIGUSR2');
  await logged('goes on from the present');
  await writeFile(join(cwd, 'port'), '2.25\n');
  await logged('"reading":2.25');
  child.kill();
});
