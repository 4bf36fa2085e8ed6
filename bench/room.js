// The recording that the benchmarks share: eight ranging anchors round a target that never stops.
import { once } from 'node:events';
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomStream } from '../dist/src/core/math/random.js';
import { scratch } from './measure.js';

export const STEP = 0.1;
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
const random = randomStream('room');
const placeAt = (time) => [5 + 3 * Math.cos(time / 9), 4 + 2 * Math.sin(time / 7)];

export function linesAt(time, walked = time) {
  const [x, y] = placeAt(walked);
  const range = ([u, v]) => (Math.hypot(x - u, y - v) + random.normal() / 10).toFixed(2);
  return ANCHORS.map((anchor, k) => `${time.toFixed(3)},a${k},${range(anchor)}\n`).join('');
}

async function save(name, header, count, rowsAt) {
  const file = createWriteStream(join(scratch, name));
  file.write(`${header}\n`);
  for (let n = 0; n < count; n++) if (!file.write(rowsAt(n))) await once(file, 'drain');
  await once(file.end(), 'close');
}

/** Writes `scenario.json` and its files, with so many readings in all, and `each` of them for an anchor and step. */
export async function saveRoom(readings, { each = 1, hasTruth = false, ...settings } = {}) {
  const rounds = readings / ANCHORS.length;
  await save('sensors.csv', 'sensor,x,y', ANCHORS.length, (k) => `a${k},${ANCHORS[k]}\n`);
  await save('readings.csv', 'time,sensor,value', rounds, (n) => linesAt((n * STEP) / each));
  if (hasTruth) await save('truth.csv', 'time,x,y', rounds / each, (n) => `${n * STEP},${placeAt(n * STEP)}\n`);
  const scenario = {
    network: { sensors: 'sensors.csv', range: 7 },
    measurement: { model: 'range' },
    recording: { readings: 'readings.csv', truth: hasTruth ? 'truth.csv' : undefined, step: STEP },
    ...settings,
  };
  writeFileSync(join(scratch, 'scenario.json'), JSON.stringify(scenario));
}

/** Writes `hall.json` and `hall.csv`: so many tags, each read by every anchor in every step. */
export async function saveHall(tags, steps) {
  await save('sensors.csv', 'sensor,x,y', ANCHORS.length, (k) => `a${k},${ANCHORS[k]}\n`);
  await save('hall.csv', 'time,sensor,value,tag', tags * steps, (n) => {
    const [time, tag] = [(n * STEP) / tags, n % tags];
    return linesAt(time, time + 10 * tag).replaceAll('\n', `,t${tag}\n`);
  });
  const scenario = {
    network: { sensors: 'sensors.csv', range: 7 },
    measurement: { model: 'range' },
    filter: { name: 'lean' },
    tags: { most: tags },
    recording: { readings: 'hall.csv', step: STEP, columns: { target: 'tag' } },
  };
  writeFileSync(join(scratch, 'hall.json'), JSON.stringify(scenario));
}
