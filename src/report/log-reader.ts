import { closeSync, existsSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 1 << 16;
const NEWLINE = 10;

export interface LogLine {
  /** As stored. */
  text: string;
  fields: { level: number; time: number; msg: string; step?: number } & Record<string, unknown>;
}

/** Reads one log a piece at a time, and can go on as it grows. It holds no file open, since a run may have thousands. */
export class LogReader {
  private offset = 0;
  private lines: LogLine[] = [];
  private latest = 0;

  constructor(private readonly file: string) {}

  /** The next finished line, if there is one yet. */
  peek(): LogLine | undefined {
    if (this.lines.length === 0) this.readMore(CHUNK_BYTES);
    return this.lines.at(-1);
  }

  take(): LogLine | undefined {
    return this.peek() && this.lines.pop();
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
      const texts = chunk.toString('utf8', 0, end).split('\n');
      this.lines = texts.map((text) => this.parse(text)).reverse();
    } else if (length === size) this.readMore(2 * size);
  }

  /** A line that is not pino's, such as one that a user's module printed, becomes the message of one. */
  private parse(text: string): LogLine {
    try {
      const fields = JSON.parse(text);
      if (typeof fields.time === 'number' && typeof fields.level === 'number') {
        this.latest = fields.time;
        return { text, fields };
      }
    } catch {
      // Wrapped below.
    }
    const fields = { level: 30, time: this.latest, msg: text };
    return { text: JSON.stringify(fields), fields };
  }
}
