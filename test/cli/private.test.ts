import { chmodSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, piped, scratch } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';

const files = filesOf(room(2, 'range', { steps: 5, count: 4 }));
const othersRights = (...path) => statSync(join(...path)).mode & 0o077;

test('only its owner can read what `track` keeps, in a folder that was there before too', async () => {
  const cwd = scratch(files);
  mkdirSync(join(cwd, 'kept'));
  chmodSync(join(cwd, 'kept'), 0o755);
  await piped(['track', 'scenario.yaml', '--out', 'kept', '--state', 'state.json'], cwd, files['readings.csv']);
  await json(['report', 'kept'], cwd);
  const kept = readdirSync(join(cwd, 'kept'), { recursive: true }).map((name) => `kept/${name}`);
  expect(kept).toContain('kept/track.csv');
  expect(['state.json', 'kept', ...kept].filter((name) => othersRights(cwd, name))).toEqual([]);
});

test('the run of a private recording is private', async () => {
  const cwd = scratch(files);
  chmodSync(join(cwd, 'readings.csv'), 0o600);
  expect(othersRights((await json(['run', 'scenario.yaml', '--in-process'], cwd)).folder)).toBe(0);
});
