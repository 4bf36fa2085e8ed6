import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const MAIN = join(ROOT, 'dist/bin/lcdpf.js');

const base = mkdtempSync(join(tmpdir(), 'lcdpf-test-'));
const children = new Set<ReturnType<typeof spawn>>();
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(base, { recursive: true, force: true });
});

/** A new folder that holds these files. */
export function scratch(files: Record<string, string> = {}) {
  const folder = mkdtempSync(join(base, 'case-'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export function launch(command: string, args: string[], cwd: string, env = {}, stdin = 'ignore') {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: [stdin, 'pipe', 'pipe'] });
  children.add(child);
  child.stdin?.on('error', () => {});
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const ended = new Promise<typeof output & { status: number | null }>((done, fail) => {
    child.on('error', fail);
    child.on('close', (status) => {
      children.delete(child);
      done({ ...output, status });
    });
  });
  /** Waits for something that this process should bring about, and fails as soon as the process has ended without it. */
  function until<T>(condition: () => T, what: string, seconds?: number) {
    return waitFor(
      () => {
        const over = !children.has(child);
        const value = condition();
        if (!value && over) throw new Error(`${command} ended before ${what}:\n${output.stderr.slice(-2000)}`);
        return value;
      },
      what,
      seconds,
    );
  }
  return { child, output, ended, until };
}

export const start = (args: string[], cwd = scratch(), stdin?: string) =>
  launch(process.execPath, [MAIN, ...args], cwd, {}, stdin);
export const lcdpf = (args: string[], cwd = scratch()) => start(args, cwd).ended;

export const linesIn = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** Runs a live command on this input, and parses the lines that it prints. */
export async function piped(args: string[], cwd: string, input: string) {
  const { child, ended } = start(args, cwd, 'pipe');
  child.stdin.end(input);
  const result = await ended;
  return { ...result, lines: linesIn(result.stdout) };
}

/** Runs a command that must succeed, and parses what it prints. */
export async function json(args: string[], cwd = scratch()) {
  const { status, stdout, stderr } = await lcdpf([...args, '--json'], cwd);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Runs a command that must refuse its input, and returns the message. */
export async function refused(args: string[], cwd = scratch()) {
  const { status, stdout, stderr } = await lcdpf(args, cwd);
  expect(status, stderr).toBe(2);
  expect(stdout).toBe('');
  expect(stderr).not.toMatch(/\n\s+at /);
  return stderr;
}

export const sets = (settings: Record<string, unknown>) =>
  Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${JSON.stringify(value)}`]);

export const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

export function jsonLines(...path: string[]) {
  const lines = existsSync(join(...path)) ? read(...path).split('\n') : [];
  return lines.slice(0, -1).map((line) => JSON.parse(line));
}

export const logOf = (run: string, name: string) => jsonLines(run, 'logs', `${name}.jsonl`);
export const lastStep = (run: string): number => jsonLines(run, 'steps.jsonl').at(-1)?.step ?? -1;

/** For what no one process brings about. Otherwise use that process's `until`. */
export async function waitFor<T>(condition: () => T, what: string, seconds = 120): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(20)) {
    const value = condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** Every process that has written to a run's logs. */
export function pidsOf(run: string): number[] {
  const names = existsSync(join(run, 'logs')) ? readdirSync(join(run, 'logs')) : [];
  return [...new Set(names.flatMap((name) => jsonLines(run, 'logs', name).map((line) => line.pid)))];
}

export function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    // An orphan that nobody has reaped yet has ended all the same.
    return !existsSync('/proc') || !/\) Z /.test(read(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

export const noProcessLeft = (run: string) => waitFor(() => !pidsOf(run).some(isAlive), 'every process to end', 30);
