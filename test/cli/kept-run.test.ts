import { expect, test } from 'vitest';
import { json, launch, lcdpf, MAIN, read, scratch, start } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';

const files = filesOf(room(2, 'range', { steps: 60 }));
const TRACK = ['track', 'scenario.yaml', '--filter', 'lean', '--out', 'kept'];

test('a stream that was killed claims no plan', async () => {
  const cwd = scratch(files);
  const { child, ended, output, until } = start(TRACK, cwd, 'pipe');
  child.stdin.write(files['readings.csv']);
  await until(() => output.stdout, 'a position');
  child.kill('SIGKILL');
  await ended;
  expect((await lcdpf(['report', 'kept'], cwd)).stdout).toMatch(/Partial run: \d+ steps finished/);
  expect(JSON.parse(read(cwd, 'kept/summary.json'))).toMatchObject({ plannedSteps: null, partial: true });
});

test('when the folder can take no more, positions go on after one warning, and its steps can be reported', async () => {
  const cwd = scratch(files);
  const script = `ulimit -f 20; node ${MAIN} ${TRACK.join(' ')} < readings.csv`;
  const { stdout, stderr } = await launch('bash', ['-c', script], cwd).ended;
  expect(stdout.trim().split('\n')).toHaveLength(60);
  expect(stderr.match(/positions go on/g)).toHaveLength(1);
  expect(stderr).not.toMatch(/\n\s+at /);
  const { partial, steps } = await json(['report', 'kept'], cwd);
  expect([partial, steps > 0 && steps < 60]).toEqual([true, true]);
});
