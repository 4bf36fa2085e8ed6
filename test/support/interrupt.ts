import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { json, lastStep, logOf, noProcessLeft, read, scratch, sets, start } from './cli.js';

/** Ends a run with a signal, `delayMs` after `step` is on disk (−1: after its folder is), and checks what is left. */
export async function interruptRun(signal: NodeJS.Signals, step: number, delayMs: number) {
  const run = join(scratch(), 'run');
  const { child, ended, until } = start(['run', '--out', run, ...sets({ 'network.grid': 2, steps: 100_000 })]);
  await until(() => existsSync(join(run, 'run.json')) && lastStep(run) >= step, `step ${step}`);
  await sleep(delayMs);
  child.kill(signal);
  expect((await ended).status).toBe(signal === 'SIGKILL' ? null : 1);
  await noProcessLeft(run);

  const summary = await json(['report', run]);
  expect(summary.partial).toBe(true);
  // A sensor that has logged step n was given it after step n − 1 was finished by all.
  const begun = Math.max(0, ...logOf(run, 's01').map((line) => line.step ?? 0));
  expect(summary.steps).toBeGreaterThanOrEqual(Math.max(step, begun - 1));
  expect(read(run, 'estimates.csv').split('\n').length - 2).toBeGreaterThanOrEqual(4 * summary.steps);
  return run;
}
