// A recording of a million readings against one of a hundred thousand: eight ranging anchors, one reading each a step.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomStream } from '../dist/src/math/random.js';
import { lcdpf, report, scratch } from './measure.js';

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
const save = (name, header, rows) => writeFileSync(join(scratch, name), `${header}\n${rows.join('\n')}\n`);

function track(readings) {
  const random = randomStream('recording');
  const truth = Array.from({ length: readings / ANCHORS.length }, (_, n) => [
    n / 10,
    5 + 3 * Math.cos(n / 90),
    4 + 2 * Math.sin(n / 70),
  ]);
  const ranges = ([time, x, y]) =>
    ANCHORS.map(([u, v], k) => `${time},a${k},${(Math.hypot(x - u, y - v) + random.normal() / 10).toFixed(2)}`);
  save(
    'sensors.csv',
    'sensor,x,y',
    ANCHORS.map((at, k) => `a${k},${at}`),
  );
  save('truth.csv', 'time,x,y', truth);
  save('readings.csv', 'time,sensor,value', truth.flatMap(ranges));
  const scenario = {
    network: { sensors: 'sensors.csv', range: 7 },
    measurement: { model: 'range' },
    motion: { model: 'constant-velocity', sigma: 0.5 },
    recording: { readings: 'readings.csv', truth: 'truth.csv', step: 0.1 },
  };
  writeFileSync(join(scratch, 'scenario.json'), JSON.stringify(scenario));
  return lcdpf('run', 'scenario.json', '--in-process');
}

const [tenth, whole] = [track(100_000), track(1_000_000)];
const error = `ARMSE ${whole.result.armse.toFixed(3)} m, track ${whole.result.lost ? 'lost' : 'kept'}`;
report('MB for a million readings, page included', whole.megabytes, { most: 500 }, error);
report(
  'time over a tenth of them',
  whole.seconds / tenth.seconds,
  { most: 12 },
  `${whole.seconds.toFixed(0)} s against ${tenth.seconds.toFixed(0)} s`,
);
