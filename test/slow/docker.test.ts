import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, cpSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { watchLiveRun } from '../browser/browser.js';
import { json, lastStep, launch, MAIN, ROOT, read, scratch, sets, waitFor } from '../support/cli.js';

const IMAGE = `lcdpf:test-${process.pid}`;
const SMALL = { 'network.grid': 2, 'filter.name': 'lean' };

async function docker(cwd, ...args) {
  const { status, stdout, stderr } = await launch('docker', args, cwd).ended;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** A folder with a Compose file for these arguments, as a user would make it. */
async function project(args, flags = [], files = {}) {
  const cwd = scratch(files);
  const { stdout } = await launch(process.execPath, [MAIN, 'compose', '--image', IMAGE, ...args, ...flags], cwd).ended;
  writeFileSync(join(cwd, 'docker-compose.yml'), stdout);
  return cwd;
}

async function expectSameAsInMemory(cwd, args) {
  const { folder } = await json(['run', '--in-process', '--out', scratch(), ...args], cwd);
  expect(read(cwd, 'runs/latest/estimates.csv')).toBe(read(folder, 'estimates.csv'));
}

describe.runIf(process.env.LCDPF_DOCKER)('containers (needs LCDPF_DOCKER)', () => {
  beforeAll(() => docker(ROOT, 'build', '--tag', IMAGE, '.'), 600_000);

  test('the example with no coordinator agrees on a track that it trusts', async () => {
    const cwd = scratch();
    cpSync(join(ROOT, 'examples/no-coordinator'), cwd, { recursive: true });
    chmodSync(cwd, 0o755);
    writeFileSync(join(cwd, '.env'), `LCDPF_IMAGE=${IMAGE}\nLCDPF_SECRET=a-secret-of-the-tests\n`);
    const { output, until } = launch('docker', ['compose', 'up', '--no-build', '--no-color'], cwd);
    const agreed = () => {
      const lines = [...output.stdout.matchAll(/\{"time".*"trusted":true.*\}/g)].map(([line]) => JSON.parse(line));
      return lines.find(
        ({ time, x }) => lines.filter((other) => other.time === time && Math.abs(other.x - x) < 1e-6).length === 4,
      );
    };
    try {
      const { x, y } = await until(agreed, 'four sensors with one position');
      expect(Math.hypot(x - 4, y - 3)).toBeLessThan(5);
    } finally {
      await docker(cwd, 'compose', 'down', '--timeout', '1');
    }
  });

  test('inputs and a module in a private folder are read, and ids that look like numbers stay ids', async () => {
    const ids = ['0o17', '0_x1', 'CON', 'coordinator'];
    const inputs = scratch({
      'scenario.yaml': 'steps: 3\nnetwork: {sensors: s.csv}\nmeasurement: {model: ./mine.mjs}\n',
      's.csv': `sensor,x,y\n${ids.map((id, k) => `${id},${10 * (k % 2)},${k < 2 ? 0 : 10}\n`).join('')}`,
      'distance.mjs': 'export const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v);',
      'mine.mjs': `import { distance } from './distance.mjs';
        export const sample = (at, { position }) => distance(at, position);
        export const logLikelihood = ([z], at, { position }) => -10 * (z - distance(at, position)) ** 2;`,
    });
    chmodSync(inputs, 0o700);
    const args = [join(inputs, 'scenario.yaml')];
    const cwd = await project(args);
    try {
      await docker(cwd, 'compose', 'up');
      expect(await docker(cwd, 'compose', 'logs', '0o17')).toMatch(/"sensor":"0o17","step":3,/);
    } finally {
      await docker(cwd, 'compose', 'down', '--volumes');
    }
    await expectSameAsInMemory(cwd, args);
    expect(readdirSync(join(cwd, 'runs/latest/logs'))).toHaveLength(ids.length + 1);
  });

  test('a module in a container can import lcdpf/parts', async () => {
    const args = sets({ ...SMALL, steps: 3, 'filter.name': join(ROOT, 'examples/parts/paper.js') });
    const cwd = await project(args);
    try {
      await docker(cwd, 'compose', 'up');
    } finally {
      await docker(cwd, 'compose', 'down', '--volumes');
    }
    await expectSameAsInMemory(cwd, args);
  });

  test('Compose ends by itself with the estimates of memory, through a planned crash, and the folder is its owner’s', async () => {
    const example = join(scratch(), 'moving sensors');
    cpSync(join(ROOT, 'examples/moving-sensors'), example, { recursive: true });
    const args = [
      join(example, 'scenario.yaml'),
      ...sets({ steps: 10, 'faults.crashes': [{ sensor: 'mast-1', step: 3, restart: 6 }] }),
    ];
    const cwd = await project(args);
    if (process.getuid() === 0) for (const folder of [cwd, join(cwd, 'runs')]) chownSync(folder, 1234, 1234);
    try {
      await docker(cwd, 'compose', 'up');
      expect(await docker(cwd, 'compose', 'logs', 'drone-2')).toMatch(/"sensor":"drone-2","step":10,/);
    } finally {
      await docker(cwd, 'compose', 'down', '--volumes');
    }
    await expectSameAsInMemory(cwd, args);
    expect(statSync(join(cwd, 'runs/latest/logs/mast-1.jsonl')).uid).toBe(statSync(cwd).uid);
  });

  test('a run can be watched live, runs nothing of ours as root, and outlives `docker kill`', async () => {
    const cwd = await project(sets({ ...SMALL, steps: 150, 'faults.delay': 0.02, 'measurement.model': 'range' }));
    const up = launch('docker', ['compose', 'up'], cwd);
    try {
      // Compose 2 passes a container's standard error on as standard error, and Compose 1 as standard output.
      const [, url] = await up.until(
        () => /Live page: (\S+)/.exec(up.output.stdout + up.output.stderr),
        'the address',
        400,
      );
      const watching = watchLiveRun(url);
      await up.until(() => lastStep(join(cwd, 'runs/latest')) >= 5, 'step 5');
      const [sensor, coordinator] = await Promise.all(
        ['s03', 'coordinator'].map(async (name) => (await docker(cwd, 'compose', 'ps', '-q', name)).trim()),
      );
      for (const container of [sensor, coordinator]) {
        const last = (await docker(cwd, 'top', container, '-o', 'pid,uid')).trim().split('\n').at(-1);
        expect(Number(last.trim().split(/\s+/)[1])).toBeGreaterThan(0);
      }
      await docker(cwd, 'kill', sensor);
      await watching;
      expect((await up.ended).status).toBe(0);
      expect(await docker(cwd, 'inspect', '--format', '{{.State.ExitCode}}', coordinator)).toBe('0\n');
    } finally {
      await docker(cwd, 'compose', 'down', '--volumes');
    }
    expect(JSON.parse(read(cwd, 'runs/latest/summary.json'))).toMatchObject({
      steps: 150,
      lost: false,
      failures: [{ sensor: 's03' }],
    });
    expect(statSync(join(cwd, 'runs/latest/summary.json')).uid).toBe(statSync(cwd).uid);
  });

  // It makes the engine a swarm, so it runs only on one that will be thrown away.
  test.runIf(process.env.LCDPF_DOCKER === 'throw-away')('a Swarm stack gives the estimates of memory', async () => {
    const args = sets({ ...SMALL, steps: 10 });
    const cwd = await project(args, ['--swarm'], { 'runs/.keep': '', secret: 'a secret for this test only' });
    await docker(cwd, 'swarm', 'init', '--advertise-addr', '127.0.0.1');
    try {
      await docker(cwd, 'secret', 'create', 'lcdpf', 'secret');
      await docker(cwd, 'stack', 'deploy', '--resolve-image', 'never', '-c', 'docker-compose.yml', basename(cwd));
      await waitFor(
        () =>
          lastStep(join(cwd, 'runs/latest')) === 10 && readdirSync(join(cwd, 'runs/latest')).includes('report.html'),
        'the run',
      );
    } finally {
      // A swarm that is left with its stack still up keeps the network's namespaces mounted.
      await docker(cwd, 'stack', 'rm', basename(cwd));
      await waitFor(() => !execFileSync('docker', ['network', 'ls']).includes(basename(cwd)), 'the network to go');
      await docker(cwd, 'swarm', 'leave', '--force');
    }
    await expectSameAsInMemory(cwd, args);
  });
});
