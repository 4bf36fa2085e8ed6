import { chmodSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, piped, scratch, start } from '../support/cli.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW, testFirstOf } from '../support/tiers.js';

const files = filesOf(room(2, 'range', { steps: 5, count: 4 }));
const othersRights = (...path) => statSync(join(...path)).mode & 0o077;

test('only its owner can read what `track` keeps, in a folder that was there before too', SLOW, async () => {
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

testFirstOf([
  ['a stream', ['track', 'scenario.yaml']],
  ['a recording', ['run', 'scenario.yaml', '--set', 'faults.delay=5']],
])('the live page of %s gives nothing without the token in its address', async (_, command) => {
  const { child, ended, output, until } = start([...command, '--live'], scratch(files), 'pipe');
  const [, root, token] = await until(() => /Live page: (\S+)\?token=(\w{32})\n/.exec(output.stderr), 'the address');
  const statusOf = async (path) => {
    const { status, body } = await fetch(root + path);
    await body.cancel();
    return status;
  };
  for (const path of ['', 'events']) {
    const queries = ['', '?token=', `?token=${'0'.repeat(32)}`, `?token=${token}`];
    expect(await Promise.all(queries.map((query) => statusOf(path + query)))).toEqual([403, 403, 403, 200]);
  }
  child.kill();
  await ended;
});
