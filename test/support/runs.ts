import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import type { RunData } from '../../src/report/page/page-format.js';
import type { RunSummary } from '../../src/results/store/summary.js';
import { csvLine } from '../../src/text/csv.js';
import { PACKAGE_ROOT } from '../../src/version.js';

const MAIN = join(PACKAGE_ROOT, 'dist/bin/lcdpf.js');
export const scratch = mkdtempSync(join(tmpdir(), 'lcdpf-page-'));
const children: ChildProcess[] = [];
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

export const SMALL = ['--filter', 'lean', '--set', 'network.grid=2'];
export const HOSTILE_IDS = [
  '</script><script>document.title="run"</script>',
  '<img src=x onerror=alert(1)>',
  '=1+2, "three"',
  '../../x',
  '<!--<script>',
  '__proto__',
];

export async function lcdpf(...words: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [MAIN, ...words], { cwd: scratch })).stdout;
}

/** Does a run in memory, and returns its folder. */
export async function runInto(name: string, ...words: string[]): Promise<string> {
  await lcdpf('run', '--in-process', '--out', name, ...words);
  return join(scratch, name);
}

export function save(name: string, text: string): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/** Flags for a field whose sensors have the hostile ids. The first of them crashes at step 3. */
export function hostileFlags(): string[] {
  const rows = HOSTILE_IDS.map((id, k) => `"${id.replaceAll('"', '""')}",${10 * (k % 3)},${10 * Math.floor(k / 3)}\n`);
  const scenario = {
    steps: 5,
    network: { sensors: save('hostile.csv', csvLine(['sensor', 'x', 'y']) + rows.join('')) },
    filter: { name: 'lean' },
    faults: { crashes: [{ sensor: HOSTILE_IDS[0], step: 3 }] },
  };
  return [save('hostile.json', JSON.stringify(scenario))];
}

export function summaryOf(folder: string): RunSummary {
  return JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));
}

export function pageDataOf(folder: string): RunData {
  const page = readFileSync(join(folder, 'report.html'), 'utf8');
  return JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(page)?.[1] ?? '');
}

export interface LiveRun {
  url: string;
  folder: string;
  child: ChildProcess;
  status: Promise<number | null>;
}

/** Starts `lcdpf run --live`, and waits for its address. */
export async function startLive(name: string, ...words: string[]): Promise<LiveRun> {
  const child = spawn(process.execPath, [MAIN, 'run', '--live', '--out', name, ...words], {
    cwd: scratch,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  children.push(child);
  const status = once(child, 'close').then(([code]): number | null => code);
  let said = '';
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', (chunk: Buffer) => {
      said += chunk;
      const address = /^Live page: (http:\/\/127\.0\.0\.1:\d+\/\S*)$/m.exec(said);
      if (address) resolve(address[1]);
    });
    void status.then(() => reject(new Error(`the run printed no address: ${said}`)));
  });
  return { url, folder: join(scratch, name), child, status };
}
