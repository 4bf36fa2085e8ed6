// lc-dpf against NumPy on one core, lean against lc-dpf, and two workers against one. PYTHON names an interpreter with NumPy.
import { execFile, spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { loadScenario } from '../dist/src/scenario/load.js';
import { buildWorld } from '../dist/src/sources/world.js';
import { runTrial, seedOfRun } from '../dist/src/study/trial.js';
import { lcdpf, MAIN, medianPair, report, scratch } from './measure.js';

const RUNS = 40;
const WARM_UP_RUNS = 5;
const STUDY_RUNS = 200;

const ours = (name) => async (run) => {
  const started = performance.now();
  const scenario = loadScenario({ filter: { name } });
  const { errors, lostAtStep } = await runTrial({ run, cell: 0, scenario, withBound: false });
  const seconds = (performance.now() - started) / 1000;
  return { seconds, squared: errors.squared / errors.estimates, lost: lostAtStep !== null };
};

// OpenBLAS picks its best kernel for the processor unless these say otherwise.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
// Otherwise glibc hands NumPy's temporary arrays back to the system, and the page faults slow it by half.
const KEEP_MEMORY = { MALLOC_TRIM_THRESHOLD_: 2 ** 28, MALLOC_MMAP_THRESHOLD_: 2 ** 25 };
const python = spawn(process.env.PYTHON ?? '/usr/bin/python3', [join(import.meta.dirname, 'lc_dpf_numpy.py')], {
  env: { ...env, ...KEEP_MEMORY, OPENBLAS_NUM_THREADS: '1' },
  stdio: ['pipe', 'pipe', 'inherit'],
});
const answers = createInterface(python.stdout)[Symbol.asyncIterator]();

async function numpy(run) {
  const { layout, briefings, snapshots } = await buildWorld(loadScenario({ seed: seedOfRun(1, run) }));
  const steps = [...snapshots()];
  const world = {
    run,
    sensors: layout.sensors.map(({ position }) => position),
    links: layout.links,
    start: briefings[0].shared.prior.mean,
    readings: steps.map(({ observations }) => observations.map(({ readings }) => readings[0][0])),
    truth: steps.map(({ truth }) => truth),
  };
  python.stdin.write(`${JSON.stringify(world)}\n`);
  const { value, done } = await answers.next();
  if (done) throw new Error('the NumPy baseline has ended');
  return JSON.parse(value);
}

/** The rivals take turns run by run, so that a slow spell of the machine falls on both. */
async function race(...rivals) {
  const results = rivals.map(() => []);
  for (let run = 0; run < WARM_UP_RUNS; run++) for (const rival of rivals) await rival(RUNS + run);
  for (let run = 0; run < RUNS; run++) for (const [k, rival] of rivals.entries()) results[k].push(await rival(run));
  const mean = (runs, key) => runs.reduce((sum, run) => sum + run[key], 0) / runs.length;
  return results.map((runs) => {
    const kept = runs.filter(({ lost }) => !lost);
    const armseKept = Math.sqrt(mean(kept, 'squared'));
    return { milliseconds: 1000 * mean(runs, 'seconds'), armseKept, lostRuns: RUNS - kept.length };
  });
}

const shown = ({ armseKept, lostRuns }) => `${armseKept.toFixed(3)} m with ${lostRuns} lost`;

let [baseline, lcDpf] = [];
const speed = await medianPair(async () => {
  [baseline, lcDpf] = await race(numpy, ours('lc-dpf'));
  return [baseline.milliseconds, lcDpf.milliseconds];
});
python.stdin.end();
const errors = `${shown(baseline)} against ${shown(lcDpf)}`;
report('NumPy’s error over lc-dpf’s', baseline.armseKept / lcDpf.armseKept, { most: 1.15 }, errors);
report('NumPy’s time over lc-dpf’s', speed.ratio, { least: 3.5 }, speed.detail('ms'));
const lean = await medianPair(async () =>
  (await race(ours('lean'), ours('lc-dpf'))).map(({ milliseconds }) => milliseconds),
);
report('lean’s time over lc-dpf’s', lean.ratio, { most: 0.5 }, lean.detail('ms'));

const study = (workers) => lcdpf('study', '--runs', STUDY_RUNS, '--workers', workers).seconds;
const workers = await medianPair(() => [study(1), study(2)]);
report('one worker’s time over two’s', workers.ratio, { least: 1.7 }, workers.detail('s'));

/** What the machine allows: the same work in two processes that share nothing. */
async function apart() {
  const half = (seed) => {
    const args = ['study', '--runs', STUDY_RUNS / 2, '--workers', 1, '--seed', seed].map(String);
    return promisify(execFile)(process.execPath, [MAIN, ...args], { cwd: mkdtempSync(join(scratch, 'half-')) });
  };
  const started = performance.now();
  await Promise.all([half(1), half(2)]);
  return (performance.now() - started) / 1000;
}
if (workers.ratio < 1.7) {
  const processes = await medianPair(async () => [study(2), await apart()]);
  report('two workers’ time over two processes’', processes.ratio, { most: 1.05 }, processes.detail('s'));
}
