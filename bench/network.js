// A networked run against bare `ws` processes, start-up included, and the memory of a sensor.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lcdpf, measure, median, report, scratch } from './measure.js';

const ROUNDS = 15;
const times = [];
const peaks = [];
for (let repeat = 0; repeat < 3; repeat++) {
  const { seconds, result } = lcdpf('run');
  const { sensors, links } = JSON.parse(readFileSync(join(result.folder, 'run.json'), 'utf8'));
  for (const { log } of sensors) {
    peaks.push(
      JSON.parse(
        readFileSync(join(result.folder, 'logs', log), 'utf8')
          .trim()
          .split('\n')
          .at(-1),
      ).peakResidentBytes / 1e6,
    );
  }
  const payloads = Object.values(result.traffic.phases).flatMap(({ realsPerStep, bytesPerStep, messagesPerStep }) => {
    // Framing is 2 bytes, or 4 from 126 on, and half of the messages have a mask of 4.
    const unmasked = bytesPerStep / messagesPerStep - 2;
    return realsPerStep > 0 ? new Array(ROUNDS).fill(Math.round(unmasked - (unmasked < 128 ? 2 : 4))) : [];
  });
  const plan = join(scratch, 'plan.json');
  writeFileSync(plan, JSON.stringify({ sensors: sensors.length, links, steps: result.steps, payloads }));
  times.push([seconds, measure([join(import.meta.dirname, 'bare-ws.js'), plan]).seconds]);
}

const detail = times.map((pair) => pair.map((seconds) => `${seconds.toFixed(1)} s`).join(' to ')).join(', ');
report('a networked run over bare ws', median(times.map(([ours, bare]) => ours / bare)), { most: 1.3 }, detail);
report('the largest sensor, in resident MB', Math.max(...peaks), { most: 75 });
