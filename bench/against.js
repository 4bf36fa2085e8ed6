// This build's processor time against another build's, and the memory of a sensor that learns.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { largestSensor, lcdpf, MAIN, median, processorSeconds, report } from './measure.js';
import { saveRoom } from './room.js';

const USAGE = 'node bench/against.js OTHER/dist/bin/lcdpf.js [RECORDINGS] [--runs N] [--steps N]';
const TURNS = 5;
/** The exit status for a scenario that a build does not accept. */
const REFUSED = 2;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '10' }, steps: { type: 'string', default: '20' } },
});
const [other, recordings = process.env.LCDPF_RECORDINGS] = positionals;
if (!other?.endsWith('.js') || !existsSync(other) || !recordings || !existsSync(recordings)) {
  console.error(`Usage: ${USAGE}\nRECORDINGS is a folder, and defaults to LCDPF_RECORDINGS.`);
  process.exit(2);
}
const OTHER = resolve(other);

/** @typedef {{ ours: number[], theirs: number[] }} Times Processor seconds, turn by turn. */

/**
 * The builds take turns, and swap who goes first, so that a slow spell of the machine falls on both.
 * @param {string[]} args
 * @returns {Times}
 */
function race(...args) {
  /** @type {Times} */
  const times = { ours: [], theirs: [] };
  const runs = [
    () => times.theirs.push(processorSeconds([OTHER, ...args, '--json'])),
    () => times.ours.push(processorSeconds([MAIN, ...args, '--json'])),
  ];
  for (let turn = 0; turn < TURNS; turn++) for (const run of turn % 2 ? runs.toReversed() : runs) run();
  return times;
}

/**
 * @param {Times} times
 * @returns {{ ratio: number, detail: string }}
 */
function compare({ ours, theirs }) {
  const turns = ours.map((seconds, turn) => (seconds / theirs[turn]).toFixed(2)).join(', ');
  return {
    ratio: median(ours) / median(theirs),
    detail: `${median(ours).toFixed(1)} s against ${median(theirs).toFixed(1)} s; turn by turn ${turns}`,
  };
}

/** @type {(what: string, most: number, times: Times) => void} */
function reportTimes(what, most, times) {
  const { ratio, detail } = compare(times);
  report(`${what}, over the other build`, ratio, { most }, detail);
}

/** @type {Times[]} */
const tracked = [];
for (const name of readdirSync(recordings).sort()) {
  const scenario = resolve(join(recordings, name, 'untuned.yaml'));
  if (!existsSync(scenario)) continue;
  try {
    const times = race('run', scenario, '--in-process', '--filter', 'lean');
    const { ratio, detail } = compare(times);
    console.log(`       ${name}: ${ratio.toFixed(2)}; ${detail}`);
    tracked.push(times);
  } catch (error) {
    if (error.cause?.program !== OTHER || error.cause.status !== REFUSED) throw error;
    console.log(`       ${name}: left out, since the other build refuses it`);
  }
}
if (tracked.length === 0) throw new Error(`${recordings} has no NAME/untuned.yaml that both builds run`);

/** @type {(build: keyof Times) => number[]} */
const totals = (build) =>
  Array.from({ length: TURNS }, (_, turn) => tracked.reduce((sum, times) => sum + times[build][turn], 0));
reportTimes('untuned lean on those recordings together', 2, { ours: totals('ours'), theirs: totals('theirs') });
reportTimes(`the paper’s study of ${values.runs} runs`, 1.05, race('study', '--runs', values.runs, '--workers', '1'));
reportTimes(`the paper’s run over sockets for ${values.steps} steps`, 1.2, race('run', '--steps', values.steps));

await saveRoom(16_000);
const { result } = lcdpf('run', 'scenario.json', '--filter', 'lean');
report(`MB of the largest sensor, as lean learns for ${result.steps} steps`, largestSensor(result), { most: 80 });
