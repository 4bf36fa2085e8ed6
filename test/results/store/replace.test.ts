import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { removeDrafts, writeWhole } from '../../../src/results/store/replace.js';
import { read, scratch } from '../../support/cli.js';

test.each([0o600, 0o664])('a file that is replaced keeps its mode %i, and a link to it', (mode) => {
  const folder = scratch({ 'disk/real': 'old' });
  chmodSync(join(folder, 'disk/real'), mode);
  symlinkSync('disk/real', join(folder, 'link'));
  writeWhole(join(folder, 'link'), ['ne', 'w']);
  expect([read(folder, 'disk/real'), statSync(join(folder, 'disk/real')).mode & 0o777]).toEqual(['new', mode]);
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
});

test('a link to a file that is not there yet is followed', () => {
  const folder = scratch();
  symlinkSync('real', join(folder, 'link'));
  writeWhole(join(folder, 'link'), 'new');
  expect(read(folder, 'real')).toBe('new');
});

test('a write that fails leaves the old file alone', () => {
  const folder = scratch({ file: 'old' });
  function* failing() {
    yield 'half';
    throw new Error('no more');
  }
  expect(() => writeWhole(join(folder, 'file'), failing())).toThrow('no more');
  expect([readdirSync(folder), read(folder, 'file')]).toEqual([['file'], 'old']);
});

test('the draft of a process that has died is removed, and no other file', () => {
  const dead = spawnSync('true').pid;
  const kept = [`file.${process.ppid}.tmp`, `other.${dead}.tmp`];
  const folder = scratch(Object.fromEntries([`file.${dead}.tmp`, ...kept].map((name) => [name, ''])));
  removeDrafts(folder, ['file']);
  expect(readdirSync(folder)).toEqual(kept);
});
