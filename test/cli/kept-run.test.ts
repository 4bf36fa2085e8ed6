import { expect, test } from 'vitest';
import { json, launch, MAIN, scratch } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';

const files = filesOf(room(2, 'range', { steps: 60 }));
const TRACK = ['track', 'scenario.yaml', '--filter', 'lean', '--out', 'kept'];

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
