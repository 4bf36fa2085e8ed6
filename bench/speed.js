// lc-dpf against NumPy on one core, lean against lc-dpf, and two workers against one. PYTHON names an interpreter with NumPy.
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { loadScenario } from '../dist/src/scenario/load.js';
import { runTrial, seedOfRun } from '../dist/src/study/trial.js';
import { buildWorld } from '../dist/src/world/world.js';
import { lcdpf, MAIN, medianPair, report, scratch } from './measure.js';

const RUNS = 40;
const WARM_UP_RUNS = 5;
const STUDY_RUNS = 200;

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

const milliseconds = ({ seconds }) => (1000 * seconds) / RUNS;
const shown = ({ armseKept, lostRuns }) => `${armseKept.toFixed(3)} m with ${lostRuns} lost`;

let [baseline, lcDpf] = [];
const speed = await medianPair(async () => {
  [baseline, lcDpf] = [await numpy(), await ours({ name: 'lc-dpf' })];
  return [milliseconds(baseline), milliseconds(lcDpf)];
});
const errors = `${shown(baseline)} against ${shown(lcDpf)}`;
report('NumPy’s error over lc-dpf’s', baseline.armseKept / lcDpf.armseKept, { most: 1.15 }, errors);
report('NumPy’s time over lc-dpf’s', speed.ratio, { least: 2.5 }, speed.detail('ms'));
const lean = await medianPair(async () =>
  [await ours({ name: 'lean' }), await ours({ name: 'lc-dpf' })].map(milliseconds),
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
