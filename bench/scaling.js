// How time and memory grow with runs, steps, particles, sensors, loss and short reals.

import { MemoryNetwork } from '../dist/src/runtime/memory/network.js';
import { loadScenario } from '../dist/src/scenario/load.js';
import { setUpSnapshot } from '../dist/src/sources/snapshot.js';
import { buildWorld } from '../dist/src/sources/world.js';
import { lcdpf, MAIN, medianPair, processorSeconds, report } from './measure.js';

const study = (runs, steps, particles) =>
  lcdpf('study', '--workers', 1, '--runs', runs, '--steps', steps, '--set', `filter.particles=${particles}`);
const pair = (a, b, key, unit) => `${b[key].toFixed(1)} ${unit} against ${a[key].toFixed(1)} ${unit}`;

const base = study(15, 200, 200);
const larger = { runs: study(150, 200, 200), steps: study(15, 2000, 200), particles: study(15, 200, 2000) };
for (const [name, large] of Object.entries(larger)) {
  report(
    `time for ten times the ${name}`,
    large.seconds / base.seconds,
    { most: 12 },
    pair(base, large, 'seconds', 's'),
  );
}

const [few, many] = [300, 3000].map((runs) => lcdpf('study', '--runs', runs, '--filter', 'cpf', '--steps', 50));
report(
  'memory for ten times the runs',
  many.megabytes / few.megabytes,
  { most: 1.2 },
  pair(few, many, 'megabytes', 'MB'),
);

/** The live heap and the time per sensor and round, after `steps`. The first tenth warms the engine up. */
async function inMemory(grid, steps, frame) {
  const world = await buildWorld(loadScenario({ steps, network: { grid }, filter: { frame } }));
  const network = new MemoryNetwork(world);
  network.step(0, setUpSnapshot(world).observations);
  const warm = Math.ceil(steps / 10);
  const heap = () => {
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  let [started, early, late] = [0, 0, 0];
  let nanoseconds = 0;
  for (const { step, observations } of world.snapshots()) {
    network.step(step, observations);
    if (step === warm) [early, started] = [heap(), performance.now()];
    if (step < steps) continue;
    nanoseconds = (1e6 * (performance.now() - started)) / ((steps - warm) * grid * grid * 30);
    late = heap();
  }
  return { nanoseconds, growth: late / early };
}

report('live heap after 5,000 steps over that after 500', (await inMemory(5, 5000, 'fixed')).growth, { most: 1.1 });
for (const frame of ['fixed', 'following']) {
  const { ratio, detail } = await medianPair(async () =>
    [await inMemory(100, 10, frame), await inMemory(5, 3000, frame)].map(({ nanoseconds }) => nanoseconds),
  );
  report(`10,000 sensors over 25, per sensor and round, ${frame} frame`, ratio, { most: 1.3 }, detail('ns'));
}

const studyWith = (setting) => processorSeconds([MAIN, 'study', '--runs', '50', '--workers', '1', '--set', setting]);
const against = (setting) => medianPair(() => [studyWith(setting), studyWith('faults.loss=0')]);
const loss = await against('faults.loss=0.1');
report('a study with 10% loss over one with none', loss.ratio, { most: 2 }, loss.detail('s'));
const short = await against('wire.precision=int16');
console.log(`       a study in int16 over one in float64: ${short.ratio.toFixed(2)}; ${short.detail('s')}`);

const lean = (grid, steps) =>
  lcdpf(
    'run',
    '--in-process',
    '--filter',
    'lean',
    '--steps',
    steps,
    '--set',
    'motion.model=auto',
    '--set',
    `network.grid=${grid}`,
  );
const [fewer, more] = [5, 50].map((grid) => lean(grid, 200).result.traffic.packetsPerStep / grid ** 2);
report(
  'lean’s packets per sensor, 2,500 over 25',
  more / fewer,
  { most: 1.2 },
  `${more.toFixed(2)} against ${fewer.toFixed(2)}`,
);
const { megabytes, result } = lean(100, 20);
report(
  'MB for lean with 10,000 sensors',
  megabytes,
  { most: 2000 },
  `ARMSE ${result.armse.toFixed(3)} m, track ${result.lost ? 'lost' : 'kept'}`,
);
