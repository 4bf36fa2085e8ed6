// What clusters, terminals and users' modules do to a command.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  isAlive,
  json,
  jsonLines,
  lastStep,
  launch,
  MAIN,
  noProcessLeft,
  read,
  refused,
  scratch,
  sets,
  start,
  waitFor,
} from '../support/cli.js';

const SMALL = sets({ 'network.grid': 2, 'filter.name': 'lean', steps: 5 });
const ENDLESS = [...SMALL, '--steps', '1000000', '--set', 'faults.delay=0.01'];

/** Runs a line of the shell, in which "$@" is the command. */
const inShell = (line: string, args: string[], cwd = scratch()) =>
  launch('bash', ['-c', line, 'bash', process.execPath, MAIN, ...args], cwd);

describe.runIf(process.platform === 'linux')('under ulimit', () => {
  test.each([
    [4_000_000, ['run']],
    [4_000_000, ['run', '--in-process', '--live']],
    [4_000_000, ['study', '--runs', '4', '--workers', '2']],
    [16_000_000, ['study', '--runs', '4', '--workers', '2']],
    [4_000_000, ['study', '--runs', '40', '--workers', '32']],
  ])('-v %i, %j works', async (kilobytes, args) => {
    const { status, stdout, stderr } = await inShell(`ulimit -v ${kilobytes}; exec "$@"`, [...args, ...SMALL]).ended;
    expect(status, stderr).toBe(0);
    expect(stdout).toContain('lean');
  });

  test.each(['SIGINT', 'SIGKILL'] as const)('-v, %s leaves no process', async (signal) => {
    const run = join(scratch(), 'run');
    const { child, until } = inShell('ulimit -v 4000000; exec "$@"', ['run', '--out', run, ...ENDLESS]);
    await until(() => lastStep(run) >= 1, 'step 1');
    child.kill(signal);
    await noProcessLeft(run);
  });

  test.each([['run', '--in-process'], ['study']])('-d, %s %s refuses what would not fit', async (...command) => {
    const args = [...command, ...sets({ 'network.grid': 30, 'filter.particles': 100_000 })];
    expect(await inShell('ulimit -d 3000000; exec "$@"', args).ended).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/need about [\d,]+ MB of memory, and there are 2,930 MB/),
    });
  });
});

describe('a module', () => {
  const COMMANDS = [['run', '--in-process'], ['run'], ['study', '--runs=2']];
  const FLAGS = sets({ 'measurement.model': './mine.mjs', 'network.grid': 1, steps: 50 });
  const moduleThat = (body: string) =>
    scratch({
      'mine.mjs': `import { appendFileSync } from 'node:fs';
        export const sample = () => 1;
        export function logLikelihood() { ${body}; return 0; }`,
    });
  const LOOPS = `appendFileSync('pids', process.pid + '\\n'); for (;;);`;

  test.each(COMMANDS)('that loops in %s %s is ended by a second Ctrl-C, with status 1', async (...command) => {
    const cwd = moduleThat(LOOPS);
    const { child, ended, until } = start([...command, ...FLAGS, '--set', 'wire.timeout=600'], cwd);
    await until(() => jsonLines(cwd, 'pids').length > 0, 'the loop');
    child.kill('SIGINT');
    await sleep(700);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining('interrupted') });
    await waitFor(() => !jsonLines(cwd, 'pids').some(isAlive), 'the looping process to end', 5);
  });

  test('that loops is ended by one SIGTERM, which is all that a batch system sends', async () => {
    const cwd = moduleThat(LOOPS);
    const { child, ended, until } = start(['run', '--in-process', ...FLAGS], cwd);
    await until(() => existsSync(join(cwd, 'pids')), 'the loop');
    child.kill('SIGTERM');
    expect((await ended).status).toBe(1);
    expect(await json(['report'], cwd)).toMatchObject({ partial: true, steps: 0 });
  });

  describe.each([
    ['calls process.exit()', 'process.exit(0)'],
    ['leaves a promise that fails', `(async () => { throw new Error('boom'); })()`],
  ])('that %s', (_, body) => {
    test.each(COMMANDS)('is named by %s %s', async (...command) => {
      expect(await refused([...command, ...FLAGS], moduleThat(body))).toMatch(/mine.mjs: .*(process.exit|boom)/);
    });
  });

  test.each([
    ['process.exit(3);', /mine.mjs: it called process.exit/],
    [`export async function logLikelihood() { throw new Error('boom'); }`, /mine.mjs: .*must not be async/],
  ])('is named by a study: %s', async (code, message) => {
    const cwd = scratch({ 'mine.mjs': `export const sample = () => 1; ${code}` });
    expect(await refused(['study', ...FLAGS], cwd)).toMatch(message);
  });
});

test('under nohup, a study goes on after a hang-up', async () => {
  const cwd = scratch();
  const args = ['study', ...SMALL, '--steps', '200', '--runs', '60', '--workers', '1', '--out', 'study'];
  const { child, ended, until } = inShell('exec nohup "$@" >nohup.out 2>&1', args, cwd);
  await until(() => jsonLines(cwd, 'study/runs.jsonl').length > 0, 'a run');
  expect(child.kill('SIGHUP')).toBe(true);
  expect((await ended).status).toBe(0);
  expect(JSON.parse(read(cwd, 'study/summary.json')).results[0].runs).toBe(60);
});

test('a run goes on when the reader of a sensor’s output leaves', async () => {
  const cwd = scratch();
  const args = ['--port', '0', '--json', ...sets({ 'network.grid': 1, steps: 300 })];
  const coordinator = start(['coordinator', ...args], cwd);
  const [url] = await coordinator.until(() => /ws:\S+/.exec(coordinator.output.stderr), 'the coordinator to listen');
  const sensor = inShell('set -o pipefail; "$@" | head -1', ['sensor', '--id', 's01', '--coordinator', url], cwd);
  expect((await sensor.ended).status).toBe(0);
  expect(JSON.parse((await coordinator.ended).stdout)).toMatchObject({ steps: 300, failures: [] });
  expect(jsonLines(cwd, 'runs/latest/logs/s01.jsonl').some(({ step }) => step === 300)).toBe(true);
});

// Root ignores a folder's mode, and gets a read-only mount that only the command sees.
const isRoot = process.getuid?.() === 0;
describe.runIf(!isRoot || spawnSync('unshare', ['--mount', 'true']).status === 0)('in a read-only folder', () => {
  async function readOnly(cwd: string, args: string[]) {
    const mounted = `unshare --mount sh -c 'mount --bind -o ro . "$PWD" && cd "$PWD" && exec "$@"' sh "$@"`;
    try {
      return await inShell(isRoot ? mounted : 'chmod -R a-w . && "$@"', args, cwd).ended;
    } finally {
      execFileSync('chmod', ['-R', 'u+w', cwd]);
    }
  }

  test.each([
    ['study', '--runs=2'],
    ['run', '--in-process'],
  ])('`report` prints a %s with a warning', async (...command) => {
    const cwd = scratch();
    const summary = await json([...command, ...SMALL, '--out', 'done'], cwd);
    rmSync(join(cwd, 'done/report.html'));
    const { status, stdout, stderr } = await readOnly(cwd, ['report', 'done', '--json']);
    expect([status, JSON.parse(stdout)]).toEqual([0, summary]);
    expect(stderr).toMatch(/^Warning: .*(EROFS|EACCES)/);
  });

  test.each(['run', 'study'])('`%s --out` gives the true cause', async (command) => {
    expect(await readOnly(scratch(), [command, '--out', 'a/b/c', ...SMALL])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cannot make the folder .*(EROFS|EACCES)/),
    });
  });
});
