import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { programFile } from '../src/version.js';

/** A sensor's heap is small and it shares its cores with many others, so it gets a small nursery and few threads. */
const NODE_FLAGS = ['--max-semi-space-size=4', '--single-threaded-gc', '--v8-pool-size=1'];
const EXIT_GRACE_MS = 2000;
const KEPT_ERROR_BYTES = 2000;

/** Starts sensors on this machine. Each one exits when its standard input closes, so none outlives the coordinator. */
export class Launcher {
  private readonly children = new Map<string, ChildProcess>();
  private readonly exits: Array<Promise<void>> = [];

  constructor(
    private readonly url: string,
    private readonly secret: string,
    private readonly waitMs: number,
  ) {
    // A sensor that is stuck in a user's module would not notice that its input has closed.
    process.once('exit', this.killAll);
  }

  private readonly killAll = (): void => {
    for (const id of this.children.keys()) this.kill(id);
  };

  /** The sensor's standard output is its log file. `onExit` gets the reason. */
  start(id: string, logFile: string, onExit: (reason: string) => void): void {
    const log = openSync(logFile, 'a');
    // Local sensors use no TLS, and loading these certificates would be a quarter of their start-up.
    const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
    const child = spawn(
      process.execPath,
      [...NODE_FLAGS, programFile('sensor', 'cjs'), id, this.url, String(this.waitMs)],
      {
        stdio: ['pipe', log, 'pipe'],
        env,
      },
    );
    closeSync(log);
    this.children.set(id, child);
    // Through a pipe, because arguments and the environment show in a process list.
    child.stdin?.on('error', () => {}).write(`${this.secret}\n`);
    let said = '';
    child.stderr?.on('data', (text: Buffer) => {
      said = (said + text).slice(-KEPT_ERROR_BYTES);
    });
    const exit = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.on('exit', (status, signal) => resolve(said.trim() || (signal ?? `exit status ${status}`)));
    });
    this.exits.push(
      exit.then((reason) => {
        child.stdin?.destroy();
        if (this.children.get(id) !== child) return;
        this.children.delete(id);
        onExit(reason);
      }),
    );
  }

  /** SIGKILL, since a frozen process would not act on anything else. */
  kill(id: string): void {
    this.children.get(id)?.kill('SIGKILL');
    this.children.delete(id);
  }

  /** Ends when no process is left. */
  async stop(): Promise<void> {
    for (const child of this.children.values()) child.stdin?.end();
    const timer = setTimeout(this.killAll, EXIT_GRACE_MS);
    await Promise.all(this.exits);
    clearTimeout(timer);
    process.off('exit', this.killAll);
  }
}
