const TERMINAL_MS = 100;
const LOG_MS = 5000;

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Progress on standard error: one line that is redrawn on a terminal, and a line now and then anywhere else. */
export class Progress {
  private shownAt = Number.NEGATIVE_INFINITY;

  update(text: string, last: boolean): void {
    const { isTTY, columns } = process.stderr;
    if (!last && performance.now() - this.shownAt < (isTTY ? TERMINAL_MS : LOG_MS)) return;
    this.shownAt = performance.now();
    process.stderr.write(isTTY ? `\r\x1b[K${text.slice(0, (columns || 80) - 1)}` : `${text}\n`);
  }

  say(text: string): void {
    this.clear();
    process.stderr.write(`${text}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
