import { utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isLocked, takeLock } from '../../../src/results/store/lock.js';
import { json, jsonLines, scratch, start } from '../../support/cli.js';
import { SLOW } from '../../support/tiers.js';

const lockOf = (text: string) => join(scratch({ lock: text }), 'lock');

test('a lock with our own process id, as a container leaves it, holds only if we took it', () => {
  const file = lockOf(`${process.pid} ${hostname()}`);
  expect(isLocked(file)).toBe(false);
  const lock = takeLock(file);
  expect(isLocked(file)).toBe(true);
  lock.release();
  expect(isLocked(file)).toBe(false);
});

test.each([
  ['a live process', `${process.ppid} ${hostname()}`],
  ['another host', `${process.pid} another-host`],
])('the lock of %s holds until it is no longer touched', (_, text) => {
  const file = lockOf(text);
  expect(isLocked(file)).toBe(true);
  utimesSync(file, 0, 0);
  expect(isLocked(file)).toBe(false);
});

test(
  'a study that was suspended until its lock lapsed leaves the folder to the one that took it over',
  SLOW,
  async () => {
    const cwd = scratch();
    const args = ['study', '--runs', '12', '--filter', 'lean', '--workers', '1', '--out', 'study'];
    const first = start(args, cwd);
    await first.until(() => jsonLines(cwd, 'study/runs.jsonl').length > 0, 'a run');
    first.child.kill('SIGSTOP');
    utimesSync(join(cwd, 'study/lock'), 0, 0);
    await json(args, cwd);
    first.child.kill('SIGCONT');
    expect(await first.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('taken over') });
    expect((await json(['report', 'study'], cwd)).results[0].runs).toBe(12);
  },
);
