// Readers that stop reading.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { json, lastStep, read, scratch, sets, start } from '../support/cli.js';
import { loneNetwork } from '../support/lone.js';
import { filesOf, room } from '../support/rooms.js';
import { SLOW } from '../support/tiers.js';

const exited = (child) => new Promise((done) => child.on('exit', done));

test('SIGTERM ends `track` in order while nobody reads its positions', SLOW, async () => {
  const files = filesOf(room(2, 'range', { steps: 5000, count: 4 }));
  const cwd = scratch(files);
  const { child, until } = start(['track', 'scenario.yaml', '--state', 'state.json', '--out', 'kept'], cwd, 'pipe');
  child.stdout.pause();
  child.stdin.write(files['readings.csv']);
  await until(() => lastStep(join(cwd, 'kept')) > 0, 'a step');
  for (let seen = 0; seen < lastStep(join(cwd, 'kept')); await sleep(500)) seen = lastStep(join(cwd, 'kept'));
  child.kill('SIGTERM');
  expect(await exited(child)).toBe(0);
  expect([existsSync(join(cwd, 'state.json')), JSON.parse(read(cwd, 'kept/summary.json')).steps < 4000]).toEqual([
    true,
    true,
  ]);
});

test('a sensor with no coordinator goes on while nobody reads its log, and says what it dropped', SLOW, async () => {
  const { begin } = await loneNetwork({ ids: ['a'], step: 0.004 });
  const { child, lines, until, warned } = begin('a');
  child.stderr.pause();
  await until(() => lines().length > 4000, 'positions');
  child.stderr.resume();
  await warned(/^\d+ lines of the log were dropped/);
  child.stderr.pause();
  await until(() => lines().length > 6000, 'more positions');
  child.kill('SIGTERM');
  expect(await exited(child)).toBe(0);
});

test('a run goes on while nobody reads a sensor’s output', SLOW, async () => {
  const cwd = scratch();
  const args = sets({ 'network.grid': 1, 'filter.name': 'lean', steps: 3000, 'wire.timeout': 2 });
  const coordinator = start(['coordinator', '--port', '0', ...args], cwd);
  const [url] = await coordinator.until(() => /ws:\S+/.exec(coordinator.output.stderr), 'the coordinator to listen');
  const { child } = start(['sensor', '--id', 's01', '--coordinator', url], cwd);
  child.stdout.pause();
  expect([await exited(child), (await coordinator.ended).status]).toEqual([0, 0]);
  expect(await json(['report'], cwd)).toMatchObject({ steps: 3000, failures: [] });
});
