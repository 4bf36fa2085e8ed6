import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  json,
  jsonLines,
  lastStep,
  launch,
  lcdpf,
  logOf,
  MAIN,
  noProcessLeft,
  read,
  scratch,
  sets,
  start,
} from '../support/cli.js';
import { interruptRun } from '../support/interrupt.js';

// The delay paces a run without using the processor, so that there is time to step in.
const PACED = { 'filter.name': 'lean', 'faults.delay': 0.01, 'wire.timeout': 3 };

test('two sensors killed and one frozen: the run names them, keeps the track and leaves no process', async () => {
  const run = join(scratch(), 'run');
  const { ended, until } = start(['run', '--json', '--out', run, ...sets({ ...PACED, 'network.grid': 3, steps: 60 })]);
  await until(() => lastStep(run) >= 5, 'step 5');
  for (const [id, signal] of [
    ['s03', 'SIGKILL'],
    ['s05', 'SIGSTOP'],
    ['s07', 'SIGKILL'],
  ])
    process.kill(logOf(run, id)[0].pid, signal);

  const { status, stdout } = await ended;
  const { failures, steps, lost } = JSON.parse(stdout);
  expect([status, steps, lost]).toEqual([0, 60, false]);
  expect(failures.map(({ sensor, cause }) => `${sensor} ${cause}`).sort()).toEqual([
    's03 closed',
    's05 silent',
    's07 closed',
  ]);
  expect(failures.every(({ step }) => step > 5)).toBe(true);
  expect(logOf(run, 's02').some(({ msg }) => msg.startsWith('closed the link to s05'))).toBe(true);
  await noProcessLeft(run);
});

test.each([
  ['SIGINT', 3],
  ['SIGTERM', -1],
  ['SIGKILL', 3],
  ['SIGKILL', -1],
] as const)(
  '%s of the coordinator after step %i leaves no process, and a partial run that can be read',
  async (signal, step) => {
    expect((await lcdpf(['report', await interruptRun(signal, step, 30)])).stdout).toMatch(
      /^Partial run: \d+ of 100000 steps/,
    );
  },
);

test('a run that cannot write any more ends in order, and its finished steps can be read', async () => {
  const run = join(scratch(), 'run');
  const limited = ['-c', 'trap "" XFSZ; ulimit -f 40; exec "$@"', 'sh', process.execPath, MAIN];
  const { status, stderr } = await launch(
    'sh',
    [...limited, 'run', '--out', run, ...sets({ 'network.grid': 2, 'log.trace': [] })],
    scratch(),
  ).ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(/finished steps are in/);
  expect(stderr).not.toMatch(/\n\s+at /);
  await noProcessLeft(run);
  expect(await json(['report', run])).toMatchObject({ partial: true, steps: lastStep(run) });
  expect(lastStep(run)).toBeGreaterThan(0);
});

/** A coordinator and its sensors as separate commands, the way that hosts run them. */
async function byHand(settings, flags = []) {
  const cwd = scratch();
  const run = join(cwd, 'run');
  const coordinator = start(['coordinator', '--port', '0', '--json', '--out', run, ...sets(settings), ...flags], cwd);
  const [url] = await coordinator.until(() => /wss?:\S+/.exec(coordinator.output.stderr), 'the coordinator to listen');
  const sensor = (id, more = flags) => start(['sensor', '--id', id, '--coordinator', url, ...more], cwd);
  return { cwd, run, coordinator, sensor };
}

test('a sensor that is killed and started again rejoins, and is soon within 1 m', async () => {
  const { cwd, run, coordinator, sensor } = await byHand({ ...PACED, 'network.grid': 2, steps: 100_000 });
  const sensors = ['s01', 's02', 's03', 's04'].map((id) => sensor(id));
  await coordinator.until(() => lastStep(run) >= 5, 'step 5');
  const secret = read(cwd, 'lcdpf.secret').trim();
  sensors[1].child.kill('SIGKILL');
  const again = sensor('s02');
  const back = await coordinator.until(
    () => jsonLines(run, 'steps.jsonl').find(({ restarted }) => restarted)?.step,
    'the restart',
  );
  await coordinator.until(() => lastStep(run) >= back + 5, 'five more steps');
  coordinator.child.kill('SIGINT');

  expect(JSON.parse((await coordinator.ended).stdout).failures).toMatchObject([
    { sensor: 's02', cause: 'closed', restart: back },
  ]);
  expect((await again.ended).status).toBe(0);
  const { estimate } = logOf(run, 's02').findLast(({ step }) => step === back + 4);
  const { truth } = jsonLines(run, 'steps.jsonl')[back + 4];
  expect(Math.hypot(estimate[0] - truth[0], estimate[1] - truth[1])).toBeLessThan(1);
  expect(() => execFileSync('grep', ['-rq', secret, run])).toThrow(expect.objectContaining({ status: 1 }));
  expect(existsSync(join(cwd, 'lcdpf.secret'))).toBe(false);
});

test('a sensor with the wrong secret or an unknown id is told so, and a coordinator names those that never came', async () => {
  const { coordinator, sensor } = await byHand({ 'network.grid': 1 }, ['--wait', '6']);
  const wrong = ['--secret-file', join(scratch({ secret: 'not the secret of this run' }), 'secret')];
  const [stranger, unknown] = await Promise.all([sensor('s01', wrong).ended, sensor('s99').ended]);
  expect(stranger).toMatchObject({ status: 1, stderr: expect.stringContaining('the wrong secret') });
  expect(unknown).toMatchObject({ status: 1, stderr: expect.stringContaining('no sensor of that id') });
  expect(await coordinator.ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('s01 did not connect within 6 s'),
  });
});

test('over TLS the run is the same, and a sensor that trusts another authority does not join', async () => {
  const certificate = () => {
    const folder = scratch();
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', 'key', '-out', 'cert'], {
      cwd: folder,
      stdio: 'ignore',
    });
    return ['--tls-cert', join(folder, 'cert'), '--tls-key', join(folder, 'key')];
  };
  const settings = { 'network.grid': 2, steps: 3 };
  const { run, coordinator, sensor } = await byHand(settings, certificate());
  expect((await sensor('s01', [...certificate(), '--wait', '1']).ended).stderr).toMatch(/certificate/);
  for (const id of ['s01', 's02', 's03', 's04']) sensor(id);
  expect((await coordinator.ended).status).toBe(0);
  expect(read(run, 'estimates.csv')).toBe(
    read((await json(['run', '--in-process', ...sets(settings)])).folder, 'estimates.csv'),
  );
});

test('when the tree’s root is killed, the rest mend it and go on as cheaply', async () => {
  const cwd = scratch();
  const settings = {
    'filter.name': 'lean',
    'motion.model': 'auto',
    'network.grid': 3,
    'faults.delay': 0.005,
    steps: 120,
  };
  const { ended, until } = start(['run', '--json', '--out', 'run', ...sets(settings)], cwd);
  const folder = join(cwd, 'run');
  await until(() => lastStep(folder) >= 50, 'step 50');
  process.kill(logOf(folder, 's05')[0].pid, 'SIGKILL');
  const { failures, lost } = JSON.parse((await ended).stdout);
  expect([failures.map(({ sensor }) => sensor), lost]).toEqual([['s05'], false]);
  const steps = jsonLines(folder, 'steps.jsonl');
  const mended = steps.slice(failures[0].step + 10);
  expect(mended.length).toBeGreaterThan(0);
  // Seven links, down and up. A branch with nothing to add is silent.
  for (const { traffic, parents } of mended)
    expect([traffic.fusion.messages <= 14, traffic.tree, parents]).toEqual([true, undefined, undefined]);
  expect(steps.findLast(({ parents }) => parents).parents.filter((parent) => parent >= 0)).toHaveLength(7);
});
