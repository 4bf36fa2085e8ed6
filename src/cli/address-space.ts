// Node reserves 10 GB of addresses for WebAssembly in each thread, unless it is started with a flag. Many clusters
// allow less (`ulimit -v`), so there the command starts itself again.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { processLimit } from '../machine.js';

const FLAG = '--disable-wasm-trap-handler';
/** With that flag, each thread would take all the addresses that it can get, up to 4 GB. This is 256 MB of scratch space. */
const SCRATCH_FLAG = '--wasm-max-mem-pages=4096';
const MARK = 'LCDPF_RELAUNCHED';

export function needsRelaunch(): boolean {
  const given = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  return Number.isFinite(processLimit('address space')) && !given.includes(FLAG);
}

export async function relaunch(): Promise<void> {
  // In the environment, so that local sensors get it too. Each of glibc's arenas would reserve another 64 MB.
  const env = {
    MALLOC_ARENA_MAX: '2',
    ...process.env,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${FLAG}`,
    [MARK]: '1',
  };
  const child = spawn(process.execPath, [SCRATCH_FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env,
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  const [status] = await once(child, 'exit');
  process.exitCode = status ?? 1;
}

/** SIGKILL cannot be passed on, so the second process watches its channel to the first. */
export function endWithLauncher(): void {
  if (!process.env[MARK]) return;
  delete process.env[MARK];
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
}
