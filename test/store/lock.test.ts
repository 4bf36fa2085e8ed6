import { utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isLocked, takeLock } from '../../src/store/lock.js';
import { scratch } from '../support/cli.js';

const lockOf = (text: string) => join(scratch({ lock: text }), 'lock');

test('a lock with our own process id, as a container leaves it, holds only if we took it', () => {
  const file = lockOf(`${process.pid} ${hostname()}`);
  expect(isLocked(file)).toBe(false);
  const release = takeLock(file);
  expect(isLocked(file)).toBe(true);
  release();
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
