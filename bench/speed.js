// lc-dpf against NumPy on one core, lean against lc-dpf, and two workers against one. PYTHON names an interpreter with NumPy.
import { execFile, execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { loadScenario } from '../dist/src/scenario/load.js';
import { runTrial, seedOfRun } from '../dist/src/study/trial.js';
import { buildWorld } from '../dist/src/world/world.js';
import { lcdpf, MAIN, report, scratch } from './measure.js';

const RUNS = 40;
const WARM_UP_RUNS = 5;

async function ours(filter) {
  const trial = (run) => runTrial({ run, cell: 0, scenario: loadScenario({ filter }), withBound: false });
  for (let run = 0; run < WARM_UP_RUNS; run++) await trial(RUNS + run);
  const started = performance.now();
  const trials = [];
  for (let run = 0; run < RUNS; run++) trials.push(await trial(run));
  const kept = trials.filter(({ lostAtStep }) => lostAtStep === null);
  const armseKept = Math.sqrt(
    kept.reduce((sum, { errors }) => sum + errors.squared / errors.estimates, 0) / kept.length,
  );
  return { seconds: (performance.now() - started) / 1000, armseKept, lostRuns: RUNS - kept.length };
}

async function numpy() {
  const worlds = [];
  for (let run = 0; run < RUNS; run++) {
    const { layout, briefings, moments } = await buildWorld(loadScenario({ seed: seedOfRun(1, run) }));
    const steps = [...moments()];
    worlds.push({
      sensors: layout.sensors.map(({ position }) => position),
      links: layout.links,
      start: briefings[0].shared.prior.mean,
      readings: steps.map(({ observations }) => observations.map(({ readings }) => readings[0][0])),
      truth: steps.map(({ truth }) => truth),
    });
  }
  // OpenBLAS picks its best kernel for the processor unless these say otherwise.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const options = { input: JSON.stringify(worlds), env: { ...env, OPENBLAS_NUM_THREADS: '1' } };
  return JSON.parse(
    execFileSync(process.env.PYTHON ?? '/usr/bin/python3', [join(import.meta.dirname, 'lc_dpf_numpy.py')], options),
  );
}

const shown = ({ seconds, armseKept, lostRuns }) =>
  `${((1000 * seconds) / RUNS).toFixed(0)} ms a run, ${armseKept.toFixed(3)} m, ${lostRuns} lost`;

const [baseline, lcDpf, lean] = [await numpy(), await ours({ name: 'lc-dpf' }), await ours({ name: 'lean' })];
report('NumPy’s error over lc-dpf’s', baseline.armseKept / lcDpf.armseKept, { most: 1.15 });
report(
  'NumPy’s time over lc-dpf’s',
  baseline.seconds / lcDpf.seconds,
  { least: 2.5 },
  `${shown(baseline)} against ${shown(lcDpf)}`,
);
report('lean’s time over lc-dpf’s', lean.seconds / lcDpf.seconds, { most: 0.5 }, shown(lean));

const [one, two] = [1, 2].map((workers) => lcdpf('study', '--runs', 300, '--workers', workers).seconds);
report('one worker’s time over two’s', one / two, { least: 1.7 }, `${one.toFixed(1)} s against ${two.toFixed(1)} s`);

// What the machine allows: the same work in two processes that share nothing.
const half = (seed) =>
  promisify(execFile)(
    process.execPath,
    [MAIN, 'study', '--runs', '150', '--workers', '1', '--seed', seed, '--out', seed],
    { cwd: scratch },
  );
const started = performance.now();
await Promise.all([half('1'), half('2')]);
const apart = (performance.now() - started) / 1000;
report(
  'two workers’ time over two processes’',
  two / apart,
  { most: 1.05 },
  `${two.toFixed(1)} s against ${apart.toFixed(1)} s`,
);
