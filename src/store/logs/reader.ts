import { GrowingFile } from '../growing-file.js';

export interface LogLine {
  /** As stored. */
  text: string;
  fields: { level: number; time: number; msg: string; step?: number } & Record<string, unknown>;
}

export type LogReader = GrowingFile<LogLine>;

/** A line that is not pino's, such as one that a user's module printed, becomes the message of one. */
export function readLog(file: string): LogReader {
  let latest = 0;
  return new GrowingFile(file, (text): LogLine => {
    try {
      const fields = JSON.parse(text);
      if (typeof fields.time === 'number' && typeof fields.level === 'number') {
        latest = fields.time;
        return { text, fields };
      }
    } catch {
      // Wrapped below.
    }
    const fields = { level: 30, time: latest, msg: text };
    return { text: JSON.stringify(fields), fields };
  });
}
