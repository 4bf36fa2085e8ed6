import type { Logger } from 'pino';
import { createLog } from '../src/results/store/logs/writer.js';
import { Outlet } from '../src/text/outlet.js';

/** Lines held for the coordinator between two answers. Past this they go to standard output only. */
const MOST_HELD_BYTES = 4 * 1024 * 1024;

/** A sensor's log: standard output, and a copy for the coordinator to put in the run folder. */
export class SensorLog {
  readonly logger: Logger;
  ships = true;
  private held = '';

  constructor(id: string, onError: (error: Error) => void) {
    process.stdout
      .removeAllListeners('error')
      .once('error', onError)
      .on('error', () => {});
    const output = new Outlet(process.stdout, (lines) =>
      this.logger.warn(`${lines} lines were left out of standard output while nobody read it`),
    );
    this.logger = createLog(id, 'info', {
      write: (line) => {
        output.write(line);
        if (this.ships && this.held.length < MOST_HELD_BYTES) this.held += line;
      },
    });
  }

  takeHeld(): string | undefined {
    const held = this.held;
    this.held = '';
    return this.ships ? held : undefined;
  }
}
