import { GrowingFile } from '../growing-file.js';

export interface LogLine {
  /** As stored. */
  text: string;
  fields: { level: number; time: number; msg: string; step?: number } & Record<string, unknown>;
}

export type LogReader = GrowingFile<LogLine>;

export function readLog(file: string): LogReader {
  let latest = 0;
  return new GrowingFile(file, (text): LogLine => {
    const line = parseLine(text, latest);
    latest = line.fields.time;
    return line;
  });
}

/** A line that is not pino's, such as one that a user's module printed, becomes the message of one at `time`. */
export function parseLine(text: string, time = 0): LogLine {
  try {
    const fields = JSON.parse(text);
    if (typeof fields.time === 'number' && typeof fields.level === 'number') return { text, fields };
  } catch {
    // Wrapped below.
  }
  const fields = { level: 30, time, msg: text };
  return { text: JSON.stringify(fields), fields };
}
