import { closeSync, existsSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 1 << 16;
const NEWLINE = 10;

/**
 * Reads a file's finished lines a piece at a time, and can go on when more have been written. It holds no file open,
 * since a run may have thousands.
 */
export class GrowingFile<T> {
  private offset = 0;
  /** Read and not yet taken, last first. */
  private waiting: T[] = [];

  constructor(
    private readonly file: string,
    private readonly parse: (line: string) => T,
  ) {}

  /** The next finished line, if there is one yet. */
  peek(): T | undefined {
    if (this.waiting.length === 0) this.readMore(CHUNK_BYTES);
    return this.waiting.at(-1);
  }

  take(): T | undefined {
    this.peek();
    return this.waiting.pop();
  }

  /** Takes lines up to the first one that is not wanted yet, or to the end of what has been written. */
  *takeWhile(wanted: (item: T) => boolean): Generator<T, void> {
    for (let item = this.peek(); item !== undefined && wanted(item); item = this.peek()) {
      this.waiting.pop();
      yield item;
    }
  }

  private readMore(size: number): void {
    if (!existsSync(this.file)) return;
    const chunk = Buffer.allocUnsafe(size);
    const descriptor = openSync(this.file, 'r');
    const length = readSync(descriptor, chunk, 0, size, this.offset);
    closeSync(descriptor);
    const end = chunk.subarray(0, length).lastIndexOf(NEWLINE);
    if (end >= 0) {
      this.offset += end + 1;
      this.waiting = chunk.toString('utf8', 0, end).split('\n').map(this.parse).reverse();
    } else if (length === size) this.readMore(2 * size);
  }
}
