// The thread in which `lcdpf run` and `lcdpf coordinator` do their work: see run.ts.

import { parentPort, workerData } from 'node:worker_threads';
import { openLivePage } from '../../coordinator/live/live-page.js';
import { localSockets } from '../../coordinator/local.js';
import type { RosterOptions } from '../../coordinator/roster.js';
import { conductRun, PartialRun } from '../../coordinator/run.js';
import { type PackedError, packError } from '../errors.js';
import { rmse } from '../results/score/errors.js';
import type { StepRecord } from '../results/store/run-format.js';
import type { RunSummary } from '../results/store/summary.js';
import { containModules } from '../scenario/modules.js';
import { securityOf } from './credentials.js';
import type { RunFlags, SecurityFlags } from './options.js';
import { runText } from './tables.js';
import { worldFrom } from './world.js';

export interface RunJob {
  file: string | undefined;
  flags: RunFlags;
  /** Where to wait for sensors that others start. */
  remote?: SecurityFlags & { host: string; port: number; wait: number; secret: string };
}

export type RunOrder = { interrupt: string } | 'exit';

export type RunNews =
  | 'interrupted'
  | { say: string }
  | { progress: string; last: boolean }
  | { folder: string }
  | { print: string }
  | { error: PackedError };

/** Steps can take microseconds, and nobody reads faster than this. */
const PROGRESS_MS = 50;

const { file, flags, remote }: RunJob = workerData;
const tell = (news: RunNews): void => parentPort?.postMessage(news);
const warn = (message: string): void => tell({ say: `Warning: ${message}` });
const print = (summary: RunSummary): void =>
  tell({ print: `${flags.json ? JSON.stringify(summary) : runText(summary)}\n` });

const ending = new AbortController();
parentPort?.on('message', (order: RunOrder) => {
  if (order === 'exit') process.exit(1);
  tell('interrupted');
  ending.abort(order.interrupt);
});
containModules((error) => {
  tell({ error: packError(error) });
  process.exit(1);
});

function socketsFor(sensors: number): RosterOptions | undefined {
  if (!remote) return flags.inProcess ? undefined : localSockets(sensors);
  const { host, port, wait, secret, secretFile } = remote;
  const security = securityOf(remote);
  const onListening = (bound: number): void => {
    const url = `${security.scheme}://${host}:${bound}`;
    tell({ say: `Waiting up to ${wait} s at ${url} for ${sensors} sensors with the secret in ${secretFile}` });
  };
  return {
    host,
    port,
    credentials: { secret: () => secret, security },
    waitMs: wait * 1000,
    launches: false,
    onListening,
  };
}

async function conduct(): Promise<void> {
  const world = await worldFrom(file, flags);
  const sockets = socketsFor(world.ids.length);
  for (const note of world.notes) warn(note);
  // Opened first, so that a port in use is refused before there is a run folder.
  const address = { host: flags.liveHost ?? '127.0.0.1', port: flags.livePort ?? 0 };
  const live =
    flags.live || flags.livePort !== undefined ? await openLivePage(world.scenario, address, warn) : undefined;
  let toldAt = Number.NEGATIVE_INFINITY;

  async function onFolder(folder: string): Promise<void> {
    tell({ folder });
    live?.show(folder);
    if (live) tell({ say: `Live page: ${live.url}` });
    if (sockets?.launches) tell({ say: `Starting ${world.ids.length} sensor processes` });
  }

  function onStep({ step, errors, failed = [], notices = [] }: StepRecord): void {
    for (const { sensor } of failed) warn(`${sensor} failed at step ${step}`);
    for (const notice of notices) warn(notice);
    const last = step === world.steps;
    if (step === 0 || (!last && performance.now() - toldAt < PROGRESS_MS)) return;
    toldAt = performance.now();
    const error = rmse(errors);
    tell({ progress: `Step ${step} of ${world.steps}${error === null ? '' : `, error ${error.toFixed(2)} m`}`, last });
  }

  try {
    print(await conductRun({ world, sockets, out: flags.out, signal: ending.signal, onFolder, onStep }));
  } catch (error) {
    if (error instanceof PartialRun && (flags.json || error.summary.steps > 0)) print(error.summary);
    throw error;
  } finally {
    await live?.close();
  }
}

try {
  await conduct();
} catch (error) {
  tell({ error: packError(error) });
}
parentPort?.unref();
