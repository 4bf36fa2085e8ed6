import { spawnSync } from 'node:child_process';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const MAIN = join(import.meta.dirname, '../dist/bin/lcdpf.js');

// Our sensors do not load these certificates, so nothing that they are measured against should have to.
delete process.env.NODE_EXTRA_CA_CERTS;

export const scratch = mkdtempSync(join(tmpdir(), 'lcdpf-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** Runs a Node program to its end: its seconds, its peak megabytes, and what it printed. */
export function measure(args, input) {
  const peak = join(scratch, 'peak');
  const probe = `import { writeFileSync } from 'node:fs'; import { isMainThread } from 'node:worker_threads';
    if (isMainThread) process.on('exit', () => writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)));`;
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${encodeURIComponent(probe)}`, ...args],
    { cwd: scratch, encoding: 'utf8', maxBuffer: 1 << 28, stdio: [input ? openSync(input) : 'ignore', 'pipe', 'pipe'] },
  );
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return { seconds, megabytes: (Number(readFileSync(peak, 'utf8')) * 1024) / 1e6, stdout };
}

export function lcdpf(...args) {
  const measured = measure([MAIN, ...args.map(String), '--json']);
  return { ...measured, result: JSON.parse(measured.stdout) };
}

/**
 * Runs a Node program to its end: its user and system seconds, with those of the processes that it waited for.
 * Node does not tell a child's usage, but the last line of the shell's `times` does.
 * @param {string[]} args
 * @param {string} [input] A file for its standard input.
 * @returns {number}
 */
export function processorSeconds(args, input) {
  const { status, stdout, stderr } = spawnSync(
    'sh',
    ['-c', '"$@" >/dev/null && times', 'sh', process.execPath, ...args],
    { cwd: scratch, encoding: 'utf8', stdio: [input ? openSync(input) : 'ignore', 'pipe', 'pipe'] },
  );
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`, { cause: { program: args[0], status } });
  const times = [...stdout.matchAll(/(\d+)m(\d+)[.,](\d+)s/g)].slice(-2);
  return times.reduce((sum, [, minutes, whole, fraction]) => sum + 60 * minutes + Number(`${whole}.${fraction}`), 0);
}

export const manifestOf = ({ folder }) => JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));

/** The highest peak of resident memory, in megabytes, among the sensors of a run over sockets. */
export function largestSensor(result) {
  const lastLine = ({ log }) =>
    readFileSync(join(result.folder, 'logs', log), 'utf8')
      .trim()
      .split('\n')
      .at(-1);
  return Math.max(...manifestOf(result).sensors.map((sensor) => JSON.parse(lastLine(sensor)).peakResidentBytes / 1e6));
}

/** Prints a figure beside its goal. A goal that is missed makes the exit status 1. */
export function report(what, value, { most = Number.POSITIVE_INFINITY, least = 0 }, detail) {
  const met = value <= most && value >= least;
  if (!met) process.exitCode = 1;
  const goal = least > 0 ? `at least ${least}` : `at most ${most}`;
  console.log(`${met ? 'met   ' : 'MISSED'} ${what}: ${value.toFixed(2)} (${goal})${detail ? `; ${detail}` : ''}`);
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const PAIRS = 5;

/** Measures a pair of figures five times, in turn, and gives the pair whose ratio is the median. */
export async function medianPair(measurePair) {
  const pairs = [];
  while (pairs.length < PAIRS) pairs.push(await measurePair());
  const [over, under] = pairs.toSorted((a, b) => a[0] / a[1] - b[0] / b[1])[PAIRS >> 1];
  const all = pairs.map(([a, b]) => (a / b).toFixed(2)).join(', ');
  return {
    ratio: over / under,
    detail: (unit) => `${over.toFixed(1)} ${unit} against ${under.toFixed(1)} ${unit}, of ${all}`,
  };
}
