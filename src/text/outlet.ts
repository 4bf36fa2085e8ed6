import type { Writable } from 'node:stream';

/** What is held for a reader that has stalled: a minute or so of a sensor's log. */
const MOST_WAITING_BYTES = 1 << 18;
/** How long the end of a process waits for such a reader. */
const FAREWELL_MS = 1000;

/** Lines for a reader that must not hold the writer up, since a sensor's neighbours cannot wait. */
export class Outlet {
  private dropped = 0;

  /** `onResumed` is told how many lines were dropped, once the reader is back. */
  constructor(
    private readonly stream: Writable,
    onResumed: (lines: number) => void,
  ) {
    stream.on('drain', () => {
      const lines = this.dropped;
      this.dropped = 0;
      if (lines > 0) onResumed(lines);
    });
  }

  write(text: string): void {
    if (this.stream.writableLength < MOST_WAITING_BYTES) this.stream.write(text);
    else this.dropped += text.split('\n').length - 1;
  }
}

/** Ends the process once its output has been taken, or without that if a reader has stalled. */
export async function exitInOrder(status: number): Promise<never> {
  setTimeout(() => process.exit(status), FAREWELL_MS);
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((taken) => stream.write('', taken))));
  process.exit(status);
}
