import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { MAIN, ROOT } from '../support/cli.js';
import { scratch } from '../support/runs.js';
import { launch, visit } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());
const PATIENCE = { timeout: 60_000, interval: 50 };

/** `play | track --live`, through a pipe in which the test can hold lines back. */
async function watch(example, ...flags) {
  const scenario = join(ROOT, 'examples', example, 'scenario.yaml');
  const track = spawn(process.execPath, [MAIN, 'track', scenario, '--live', ...flags], { cwd: scratch });
  const play = spawn(process.execPath, [MAIN, 'play', scenario]);
  onTestFinished(() => [track, play].forEach((child) => void child.kill('SIGKILL')));
  const run = { track, passes: (_) => true, doubtedAt: undefined };
  createInterface(play.stdout).on('line', (line) => run.passes(line) && track.stdin.write(`${line}\n`));
  track.stdin.on('error', () => {});
  createInterface(track.stdout).on('line', (line) => {
    run.doubtedAt = JSON.parse(line).trusted ? undefined : (run.doubtedAt ?? Date.now());
  });
  const said = createInterface(track.stderr);
  let url;
  while (!url) url = /^Live page: (.*)/.exec((await once(said, 'line'))[0])?.[1];
  return Object.assign(run, await visit(browser, url));
}

test('one target moves, goes stale in a pause, and a tracker that freezes is not called live', async () => {
  const run = await watch('recording');
  const { page } = run;
  const now = () => page.innerText('#now');
  await expect.poll(now, PATIENCE).toMatch(/: trusted\. At \(/);
  const place = () => page.getAttribute('#map .place', 'transform');
  await expect.poll(place, PATIENCE).not.toBe(await place());
  expect(await page.innerText('#status')).toMatch(/^Live: \d+ steps? finished, the newest \d s ago/);

  run.passes = () => false;
  await expect.poll(now, PATIENCE).toMatch(/no readings for .*Last seen at/);
  expect(Date.now() - run.doubtedAt).toBeLessThan(2000);
  expect(await page.locator('.banner.sound').count()).toBe(0);

  run.track.kill('SIGSTOP');
  await expect.poll(() => page.innerText('#status'), PATIENCE).toMatch(/^Stalled: no step has come for \d/);
  expect(await now()).toContain('no news from the tracker');
  expect(run.troubles).toEqual([]);
});

test('tags move under their names, and one that is dropped reads "away"', async () => {
  const run = await watch('tags', '--set', 'tags.silence=2');
  const { page } = run;
  const row = () => page.locator('#targets tr', { hasText: 'forklift' }).innerText();
  await expect.poll(row, PATIENCE).toMatch(/forklift\s+trusted/);
  const place = () => page.locator('#map .place', { hasText: 'cart' }).first().getAttribute('transform');
  await expect.poll(place, PATIENCE).not.toBe(await place());
  run.passes = (line) => !line.includes('forklift');
  await expect.poll(row, PATIENCE).toMatch(/forklift\s+away/);
  expect(await page.innerText('#status')).toMatch(/^Live/);
  expect(run.troubles).toEqual([]);
});
