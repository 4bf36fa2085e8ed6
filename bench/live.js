// `lcdpf track`: its memory over a long stream, its time against a file run, and how soon a position follows its step.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomStream } from '../dist/src/math/random.js';
import { lcdpf, MAIN, measure, median, report, scratch } from './measure.js';

const STEP = 0.1;
/** Each anchor reads this often in a step, as a UWB tag at 100 Hz does. */
const READINGS_EACH = 10;
const ANCHORS = [
  [0, 0],
  [5, 0],
  [10, 0],
  [10, 4],
  [10, 8],
  [5, 8],
  [0, 8],
  [0, 4],
];
const random = randomStream('live');
writeFileSync(join(scratch, 'sensors.csv'), `sensor,x,y\n${ANCHORS.map((at, k) => `a${k},${at}\n`).join('')}`);
const scenario = {
  network: { sensors: 'sensors.csv', range: 7 },
  measurement: { model: 'range' },
  recording: { readings: 'readings.csv', step: STEP },
  filter: { name: 'lean' },
};
writeFileSync(join(scratch, 'scenario.json'), JSON.stringify(scenario));

function linesAt(time) {
  const [x, y] = [5 + 3 * Math.cos(time / 9), 4 + 2 * Math.sin(time / 7)];
  return ANCHORS.map(
    ([u, v], k) => `${time.toFixed(3)},a${k},${(Math.hypot(x - u, y - v) + random.normal() / 10).toFixed(2)}\n`,
  ).join('');
}

async function piped(readings) {
  const file = createWriteStream(join(scratch, 'readings.csv'));
  file.write('time,sensor,value\n');
  for (let n = 0; n < readings / ANCHORS.length; n++)
    if (!file.write(linesAt((n * STEP) / READINGS_EACH))) await once(file, 'drain');
  await once(file.end(), 'close');
  return measure([MAIN, 'track', 'scenario.json'], join(scratch, 'readings.csv'));
}

const million = await piped(1e6);
const fromFile = lcdpf('run', 'scenario.json', '--in-process');
const seconds = `${million.seconds.toFixed(1)} s against ${fromFile.seconds.toFixed(1)} s`;
report('track’s time over run’s, on a million readings', million.seconds / fromFile.seconds, { most: 1 }, seconds);
const tenMillion = await piped(1e7);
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
