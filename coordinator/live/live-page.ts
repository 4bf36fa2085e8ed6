import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../../src/errors.js';
import { programFile } from '../../src/version.js';

export interface LiveAddress {
  host: string;
  port: number;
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
export async function openLivePage(address: LiveAddress, warn: (message: string) => void): Promise<LivePage> {
  const worker = new Worker(programFile('page-thread'), { workerData: address });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const [port] = await once(worker, 'message').catch((error: unknown) => {
    throw new InputError(`cannot serve the live page: ${messageOf(error)}`);
  });
  worker.on('error', (error) => warn(`the live page has stopped, and the run goes on: ${messageOf(error)}`));
  const order = (message: LiveOrder): void => worker.postMessage(message);
  return {
    url: `http://127.0.0.1:${port}/`,
    show: (folder) => order({ folder }),
    async close() {
      order('end');
      await exited;
    },
  };
}
