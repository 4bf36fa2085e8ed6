import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../../src/errors.js';
import type { Scenario } from '../../src/scenario/plan/defaults.js';
import { programFile } from '../../src/version.js';

/** V8 would let a heap grow to four times what it holds, and the window's old steps are all garbage that has lived long. */
const HEAP_GROWTH_PERCENT = 30;
/** Enough for an update. Node's default would grow to 48 MB. */
const NURSERY_MB = 4;
const TOKEN_BYTES = 16;

export interface LiveAddress {
  host: string;
  port: number;
  /** Without it in its address, a caller gets nothing. */
  token?: string;
}

export type LiveOrder = { folder: string } | 'end';

export interface LivePage {
  url: string;
  /** Starts to show the run in this folder. */
  show(folder: string): void;
  /** Sends the viewers the final state, and stops. */
  close(): Promise<void>;
}

/** Serves a run's page from a thread of its own. The thread reads the run folder, so the run never waits for it. */
export async function openLivePage(
  { recording }: Scenario,
  { host, port: wanted }: LiveAddress,
  warn: (message: string) => void,
): Promise<LivePage> {
  // Real readings show where people are.
  const token = recording && randomBytes(TOKEN_BYTES).toString('hex');
  const address: LiveAddress = { host, port: wanted, token };
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
  const worker = new Worker(programFile('page-thread'), {
    workerData: address,
    resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB },
  });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const [port] = await once(worker, 'message').catch((error: unknown) => {
    throw new InputError(`cannot serve the live page: ${messageOf(error)}`);
  });
  worker.on('error', (error) => warn(`the live page has stopped, and the run goes on: ${messageOf(error)}`));
  const order = (message: LiveOrder): void => worker.postMessage(message);
  return {
    url: `http://127.0.0.1:${port}/${token ? `?token=${token}` : ''}`,
    show: (folder) => order({ folder }),
    async close() {
      order('end');
      await exited;
    },
  };
}
