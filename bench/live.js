// `lcdpf track`: its memory over a long stream, its time against a file run, and how soon a position follows its step.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { lcdpf, MAIN, measure, median, medianPair, report, scratch } from './measure.js';
import { linesAt, STEP, saveRoom } from './room.js';

/** Each anchor reads ten times in a step, as a UWB tag at 100 Hz does. */
const SETTINGS = { each: 10, filter: { name: 'lean' } };
const piped = () => measure([MAIN, 'track', 'scenario.json'], join(scratch, 'readings.csv'));

await saveRoom(1e6, SETTINGS);
let million;
const { ratio, detail } = await medianPair(() => {
  million = piped();
  return [million.seconds, lcdpf('run', 'scenario.json', '--in-process').seconds];
});
report('track’s time over run’s, on a million readings', ratio, { most: 1 }, detail('s'));
await saveRoom(1e7, SETTINGS);
const tenMillion = piped();
const megabytes = `${tenMillion.megabytes.toFixed(0)} MB against ${million.megabytes.toFixed(0)} MB`;
report(
  'memory for ten million readings over one million',
  tenMillion.megabytes / million.megabytes,
  { most: 1.1 },
  megabytes,
);

const child = spawn(process.execPath, [MAIN, 'track', 'scenario.json'], {
  cwd: scratch,
  stdio: ['pipe', 'pipe', 'inherit'],
});
const delays = [];
createInterface(child.stdout).on('line', (line) =>
  delays.push((Date.now() / 1000 - JSON.parse(line).time) / STEP - 0.5),
);
await sleep(2000);
for (let n = 0; n < 300; n++) {
  child.stdin.write(linesAt(Date.now() / 1000));
  await sleep(30);
}
await sleep(2000);
const slowest = Math.max(...delays.slice(5));
report(
  'steps from a step’s end to its position, at worst',
  slowest,
  { most: 1 },
  `${median(delays).toFixed(2)} as a rule, silence included`,
);

// Now nobody reads it.
child.stdout.removeAllListeners('data').pause();
const start = Date.now() / 1000;
let sent = 0;
for (let isTaken = true; isTaken && sent < 1e6; ) {
  isTaken =
    child.stdin.write(linesAt(start + STEP * sent++)) ||
    (await Promise.race([once(child.stdin, 'drain'), sleep(3000)]));
}
report('steps that it takes in while nobody reads, of a million', sent, { most: 10_000 });
child.stdin.on('error', () => {});
child.kill('SIGKILL');
