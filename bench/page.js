// The live page of a tracker that does not end: the time of an update, and the memory of `track --live` with a viewer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Feed } from '../dist/coordinator/live/feed.js';
import { MAIN, median, report, scratch } from './measure.js';
import { linesAt, STEP, saveRoom } from './room.js';

const [FEW, MANY] = [1000, 100_000];
/** As many as come between two updates, at ten a second. */
const STEPS_PER_UPDATE = 5;
const UPDATES = 60;

await saveRoom(8, { filter: { name: 'lean' } });
const child = spawn(process.execPath, [MAIN, 'track', 'scenario.json', '--live', '--out', 'run'], { cwd: scratch });
child.stdout.resume();
child.stdin.write('time,sensor,value\n');
let [sent, shown] = [0, 0];
const send = () => child.stdin.write(linesAt(STEP * sent++));
while (sent < 100) send();
const url = await new Promise((resolve) =>
  createInterface(child.stderr).on('line', (line) => line.startsWith('Live page') && resolve(line.slice(11))),
);
const [events] = await once(get(url.replace('/?', '/events?')), 'response');
const updates = createInterface(events).on('line', (line) => {
  if (line) shown = JSON.parse(line.slice('data: '.length)).data.summary.steps;
});

/** Resident megabytes, once the viewer has seen so many steps. */
async function memoryAfter(steps) {
  while (shown < steps) {
    // Steps come in batches, at some hundred times their real pace.
    while (sent < Math.min(steps + 2, shown + 2000)) send();
    await sleep(50);
  }
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1000;
}
const [early, middle, late] = [await memoryAfter(FEW), await memoryAfter(10 * FEW), await memoryAfter(MANY)];
updates.on('error', () => {});
child.kill('SIGKILL');
await once(child, 'close');
const megabytes = `${late.toFixed(0)} MB against ${early.toFixed(0)} MB, and ${middle.toFixed(0)} MB after 10,000`;
report('memory with a viewer, after 100,000 steps over 1,000', late / early, { most: 1.2 }, megabytes);

// The same folder is now played to a feed in this process, which can be timed.
const file = join(scratch, 'run/steps.jsonl');
const lines = readFileSync(file, 'utf8').split(/(?<=\n)/);
function updateMs(steps) {
  let written = steps - UPDATES * STEPS_PER_UPDATE;
  writeFileSync(file, lines.slice(0, written).join(''));
  const [feed, viewer] = [
    new Feed(join(scratch, 'run')),
    new Writable({ highWaterMark: 1e9, write: (_, __, done) => done() }),
  ];
  feed.join(viewer);
  const times = Array.from({ length: UPDATES }, () => {
    appendFileSync(file, lines.slice(written, written + STEPS_PER_UPDATE).join(''));
    written += STEPS_PER_UPDATE;
    const started = performance.now();
    feed.update();
    return performance.now() - started;
  });
  viewer.emit('close');
  return median(times);
}
// The long one goes first, so that the short one is not the one that warms the code up.
const [long, short] = [updateMs(MANY), updateMs(FEW)];
report(
  'an update’s time, after 100,000 steps over 1,000',
  long / short,
  { most: 1.5 },
  `${long.toFixed(2)} ms against ${short.toFixed(2)} ms`,
);
