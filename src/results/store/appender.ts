import { appendFileSync, closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { WriteGuard } from './write-guard.js';

/** Files kept open at once. A larger network's logs are opened for each write. */
const MOST_OPEN_FILES = 200;
/** Text that follows a write sooner than this waits for it to pass, so that a fast run makes few calls to the system. */
const WAIT_MS = 10;

/** Adds text to the files of one folder. The `last` file is written after all text that was added before its own. */
export class Appender {
  private readonly descriptors = new Map<string, number>();
  private readonly waiting = new Map<string, string>();
  private writtenAt = Number.NEGATIVE_INFINITY;
  private timer: NodeJS.Timeout | undefined;
  /** Of a write that nobody was waiting for. The next caller is told. */
  private failure: unknown;

  constructor(
    private readonly folder: string,
    private readonly last: string,
    private readonly guard: WriteGuard,
  ) {}

  append(file: string, text: string): void {
    if (this.failure) throw this.failure;
    this.waiting.set(file, (this.waiting.get(file) ?? '') + text);
    if (performance.now() - this.writtenAt >= WAIT_MS) this.flush();
    else this.timer ??= setTimeout(() => this.flushUnasked(), WAIT_MS);
  }

  flush(): void {
    clearTimeout(this.timer);
    [this.timer, this.writtenAt] = [undefined, performance.now()];
    const texts = [...this.waiting].sort(([a], [b]) => Number(a === this.last) - Number(b === this.last));
    this.waiting.clear();
    for (const [file, text] of texts) this.guard(() => appendFileSync(this.open(file), text));
  }

  /** Gives the error of a write that failed, if one did. */
  close(): unknown {
    this.flushUnasked();
    for (const descriptor of this.descriptors.values()) closeSync(descriptor);
    this.descriptors.clear();
    return this.failure;
  }

  private flushUnasked(): void {
    try {
      if (!this.failure) this.flush();
    } catch (error) {
      this.failure = error;
    }
  }

  private open(file: string): number | string {
    const { descriptors } = this;
    if (!descriptors.has(file) && descriptors.size < MOST_OPEN_FILES)
      descriptors.set(file, openSync(join(this.folder, file), 'a'));
    return descriptors.get(file) ?? join(this.folder, file);
  }
}
